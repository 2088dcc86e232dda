// Snowflake: the JSON that HLL_EXPORT returns.
#include <optional>

#include "formats/formats.hpp"
#include "formats/importer.hpp"
#include "formats/json.hpp"
#include "formats/notations.hpp"

namespace llbeta {
namespace {

// Keys come in any order, so their values are found first and read afterwards.
struct Member {
  const char *key;
  std::optional<JsonReader> value;

  JsonReader required(const Reader &reader) const {
    if (!value) {
      reader.reject("it has no key \"%s\"", key);
    }
    return *value;
  }
};

void find_members(const Reader &reader, JsonReader &json, std::initializer_list<Member *> members) {
  json.object([&](std::string_view key) {
    const JsonReader value = json.skip_value();
    for (Member *member : members) {
      if (key == member->key) {
        if (member->value) {
          reader.reject("it has the key \"%s\" twice", member->key);
        }
        member->value = value;
      }
    }
  });
}

void read_dense(const Reader &reader, JsonReader json, Importer &importer) {
  u64 count = 0;
  json.array([&] { importer.set_register(count++, json.whole_number()); });
  const auto size = static_cast<int>(importer.register_count());
  reader.in_range(count, size, size, "the number of registers");
}

void read_sparse(const Reader &reader, JsonReader json, Importer &importer) {
  Member indices{"indices", {}};
  Member values{"maxLzCounts", {}};
  find_members(reader, json, {&indices, &values});

  const auto size = static_cast<int>(importer.register_count());
  u32 *order = allocate_zeroed<u32>(size);
  bool *seen = allocate_zeroed<bool>(size);
  u32 count = 0;
  json = indices.required(reader);
  json.array([&] {
    const int index = reader.in_range(json.whole_number(), 0, size - 1, "an index");
    if (seen[index]) {
      reader.reject("it lists index %d twice", index);
    }
    seen[index] = true;
    order[count++] = index;
  });

  u32 found = 0;
  json = values.required(reader);
  json.array([&] {
    const u64 value = json.whole_number();
    if (found < count) {
      importer.set_register(order[found], value);
    }
    ++found;
  });
  if (found != count) {
    reader.reject("it has %u indices but %u maxLzCounts", count, found);
  }
  deallocate(order);
  deallocate(seen);
}

bool has_signature(Bytes blob) { return starts_with(without_leading_space(blob.text()), "{"); }

Sketch import(Bytes blob) {
  const Reader reader(snowflake_format, blob);
  if (!has_signature(blob)) {
    reader.reject("expected the JSON object of HLL_EXPORT; a binary state cannot be read");
  }
  Member version{"version", {}};
  Member precision{"precision", {}};
  Member dense{"dense", {}};
  Member sparse{"sparse", {}};
  JsonReader json(reader);
  find_members(reader, json, {&version, &precision, &dense, &sparse});
  json.expect_end();

  // Nothing says that the two versions share a hash, so they must not merge.
  const bool is_v3 =
      reader.in_range(version.required(reader).whole_number(), 3, 4, "the version") == 3;
  Importer importer(reader, is_v3 ? Scheme::snowflake_v3 : Scheme::snowflake,
                    reader.in_range(precision.required(reader).whole_number(), kMinPrecision,
                                    kMaxPrecision, "the precision"));
  if (dense.value.has_value() == sparse.value.has_value()) {
    reader.reject(R"(it must have exactly one of the keys "dense" and "sparse")");
  }
  if (dense.value) {
    read_dense(reader, *dense.value, importer);
  } else {
    read_sparse(reader, *sparse.value, importer);
  }
  return importer.result();
}

}  // namespace

const Format snowflake_format = {"snowflake", import, has_signature, nullptr, nullptr};

}  // namespace llbeta
