#include "formats/formats.hpp"

#include "core/names.hpp"
#include "core/storage/encoding.hpp"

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

const Format &recognise(Bytes blob) {
  const Format *found = nullptr;
  for (const Format *format : kFormats) {
    if (!format->has_signature(blob)) {
      continue;
    }
    if (found == nullptr) {
      found = format;
    } else if (found->has_length != nullptr && format->has_length != nullptr) {
      const bool first_fits = found->has_length(blob);
      if (first_fits == format->has_length(blob)) {
        fail_ambiguous(first_fits ? Fault::invalid_argument : Fault::malformed_bytes,
                       first_fits ? "could be either" : "has the wrong length for either", *found,
                       *format);
      }
      found = first_fits ? found : format;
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
  return is_native(blob) ? decode_strictly(blob) : import_as(recognise(blob), blob);
}

}  // namespace llbeta
