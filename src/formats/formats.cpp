#include "formats/formats.hpp"

#include "core/names.hpp"
#include "core/storage/encoding.hpp"
#include "formats/pasted_text.hpp"
#include "formats/reader.hpp"

namespace llbeta {
namespace {

// DataSketches comes before Trino and axiomhq, which would take its version byte for precision 1.
constexpr const Format *kFormats[] = {&hll_format,   &redis_format,    &datasketches_format,
                                      &trino_format, &bigquery_format, &snowflake_format,
                                      &axiom_format};
constexpr const char *kFormatsHint =
    "The formats are hll, redis, datasketches, trino, bigquery, snowflake and axiom.";

[[noreturn]] void fail_ambiguous(Fault fault, const char *claim, const Format &a, const Format &b) {
  fail(fault, "Name the format with llbeta_import(bytes, format).", "sketch %s %s or %s", claim,
       a.name, b.name);
}

// Chooses between two formats whose signatures overlap.
const Format &by_length(Bytes blob, const Format &a, const Format &b) {
  for (const size_t cut : {0, 1, 2}) {
    if (cut > 0 && !is_line_break(blob.from(blob.size - cut))) {
      continue;
    }
    const Bytes body{blob.data, blob.size - cut};
    if (a.has_length(body) && b.has_length(body)) {
      fail_ambiguous(Fault::invalid_argument, "could be either", a, b);
    }
    if (a.has_length(body) || b.has_length(body)) {
      return a.has_length(body) ? a : b;
    }
  }
  fail_ambiguous(Fault::malformed_bytes, "has the wrong length for either", a, b);
}

const Format &recognise(Bytes blob) {
  const Format *found = nullptr;
  for (const Format *format : kFormats) {
    if (!format->has_signature(blob)) {
      continue;
    }
    if (found == nullptr) {
      found = format;
    } else if (found->has_length != nullptr && format->has_length != nullptr) {
      found = &by_length(blob, *found, *format);
    }
  }
  if (found == nullptr) {
    fail(Fault::malformed_bytes, kFormatsHint,
         "invalid llbeta sketch: its %zu bytes do not begin as any known format does", blob.size);
  }
  return *found;
}

}  // namespace

const Format &format_named(std::string_view name) {
  for (const Format *format : kFormats) {
    if (is_name(name, format->name)) {
      return *format;
    }
  }
  fail(Fault::invalid_argument, kFormatsHint, "unknown format \"%.*s\"", quoted_length(name),
       name.data());
}

void check_import_size(size_t size, size_t limit, const char *format) {
  if (size > limit) {
    fail(Fault::too_large, nullptr, "%s sketch of %zu bytes is over the limit of %zu", format, size,
         limit);
  }
}

Sketch import_as(const Format &format, Bytes blob) {
  check_import_size(blob.size, kMaxImportSize, format.name);
  return format.import(blob);
}

Sketch import_recognised(Bytes blob) {
  const std::optional<Bytes> bytes = is_native(blob) ? blob : decode_if_text(blob, "llbeta");
  if (!bytes) {
    return {};
  }
  return is_native(*bytes) ? decode_strictly(*bytes) : import_as(recognise(*bytes), *bytes);
}

}  // namespace llbeta
