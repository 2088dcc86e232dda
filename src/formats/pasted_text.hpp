// Blobs as clients, consoles and CSV exports print them.
#pragma once

#include <optional>

#include "formats/formats.hpp"

namespace llbeta {

// Room for the largest blob as hex with a space after each byte.
constexpr size_t kMaxPastedSize = 3 * kMaxImportSize;

// These two allocate their result. `format` names the sketch in messages.
// There is no result for a client's word for NULL.
std::optional<Bytes> decode_pasted(Bytes text, const char *format);
// Hex alone, with or without \x.
Bytes decode_hex(Bytes text, const char *format);

// The bytes of a file, which are decoded if they are text, and otherwise returned as they are.
std::optional<Bytes> decode_if_text(Bytes file, const char *format);

}  // namespace llbeta
