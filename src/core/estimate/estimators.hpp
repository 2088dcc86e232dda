// From registers to a count.
#pragma once

#include <string_view>

#include "core/estimate/loglog_beta.hpp"
#include "core/sketch/sketch.hpp"

namespace llbeta {

enum class Method : u8 { automatic, beta, classic };

Method method_named(std::string_view name);

// Formula (1) alone, and with linear counting up to 2.5 m.
double raw_estimate(const Histogram &histogram, int precision);
double classic_estimate(const Histogram &histogram, int precision);
// Ertl's improved estimator (arXiv:1702.01284), which allows for registers stuck at `max_value`.
double ertl_estimate(const Histogram &histogram, int precision, int max_value);
// How many values it takes, on average, to hit `hit` of `space` equally likely places.
double linear_count(double hit, double space);

// Formula (2), unless narrow registers have saturated. Fails if all of them have.
double estimate_registers(const Histogram &histogram, const Shape &shape);
// A whole number: `count` itself, until a collision becomes likely.
double estimate_tokens(u32 count, const Shape &shape);
double estimate(const SketchData &sketch, Method method = Method::automatic);
double estimate_stored(Bytes stored, Method method);

// To the nearest, ties to even as in SQL's round(float8). Fails past 2^63.
std::int64_t rounded_count(double estimate);

// 1.04 / sqrt(m), which is relative.
double standard_error(int precision);
int precision_for(double relative_error);

}  // namespace llbeta
