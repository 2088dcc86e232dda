// The kinds of data set that the simulator counts.
#pragma once

#include <string_view>

#include "core/hash/scheme.hpp"

namespace llbeta {

// The hash of the key with that number in the data set with that seed. No two keys of a set are
// equal.
using KeyHash = Word (*)(u64 seed, u64 number);

KeyHash keys_named(std::string_view name);

}  // namespace llbeta
