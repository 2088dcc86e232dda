// Other systems' sketches. Every importer and exporter allocates its result, and fails on what it
// cannot carry.
#pragma once

#include <string_view>

#include "core/sketch/sketch.hpp"

namespace llbeta {

// Twice the largest blob that any of these systems writes (BigQuery's, at precision 24).
constexpr size_t kMaxImportSize = size_t{32} << 20;

struct Format {
  const char *name;
  // Returns a null handle for postgresql-hll's UNDEFINED.
  Sketch (*import)(Bytes blob);
  // Whether the blob begins as this format's do.
  bool (*has_signature)(Bytes blob);
  // Whether its lengths add up too. Only formats whose signatures overlap need it.
  bool (*has_length)(Bytes blob);
  // Null where the format is only read, and for hll, whose export has parameters.
  Bytes (*write)(const SketchData &sketch);
};

extern const Format hll_format;
extern const Format redis_format;
extern const Format datasketches_format;
extern const Format trino_format;
extern const Format bigquery_format;
extern const Format snowflake_format;
extern const Format axiom_format;

const Format &format_named(std::string_view name);

// `format` names the blob in the message.
void check_import_size(size_t size, size_t limit, const char *format);

Sketch import_as(const Format &format, Bytes blob);

// Our own format, validated, or whichever foreign one the blob is, as bytes or as text. Returns a
// null handle for postgresql-hll's UNDEFINED, and for a client's word for NULL.
Sketch import_recognised(Bytes blob);

}  // namespace llbeta
