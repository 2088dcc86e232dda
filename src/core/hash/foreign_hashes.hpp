// The hash functions of other systems whose sketches we can continue.
#pragma once

#include "core/bytes.hpp"

namespace llbeta {

u64 murmur64a(Bytes key, u64 seed);
u64 fingerprint2011(Bytes key);

}  // namespace llbeta
