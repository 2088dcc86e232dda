// Blobs as people paste them: hex, base64 or JSON.
#pragma once

#include "formats/formats.hpp"

namespace llbeta {

// Room for the largest blob as hex with a space after each byte.
constexpr size_t kMaxPastedSize = 3 * kMaxImportSize;

// These allocate their result. `format` names the sketch in messages.
Bytes decode_pasted(Bytes text, const char *format);
// Hex alone, with or without \x.
Bytes decode_hex(Bytes text, const char *format);

}  // namespace llbeta
