#include "formats/hll.hpp"
#include "formats/register_vector.hpp"
#include "support/blobs.hpp"

namespace llbeta {
namespace {

using Formats = CoreTest;

std::string listed_registers(Sketch sketch) {
  const std::string vector = taken(export_register_vector(*sketch));
  std::string list;
  for (size_t index = 0; index < vector.size(); ++index) {
    if (vector[index] != 0) {
      list +=
          (list.empty() ? "" : ",") + std::to_string(index) + "=" + std::to_string(vector[index]);
    }
  }
  return list.empty() ? "-" : list;
}

TEST_F(Formats, EachLayoutGivesItsRegistersNamedOrRecognised) {
  for (const Blob &blob : blobs()) {
    const Sketch sketch = import_as(format_named(blob.format), view(blob.bytes));
    EXPECT_EQ(listed_registers(sketch), blob.registers) << blob.format;
    EXPECT_EQ(stored(import_recognised(view(blob.bytes))), stored(sketch)) << blob.format;
  }
}

TEST_F(Formats, ACutOrPaddedBlobIsRefusedByName) {
  for (const Blob &blob : blobs()) {
    const auto is_refused = [&](const std::string &bytes) {
      const std::vector<u8> exact(bytes.begin(), bytes.end());
      return fails(Fault::malformed_bytes, blob.format, [&] {
        import_as(format_named(blob.format), {exact.data(), exact.size()});
      });
    };
    for (size_t size = 0; size < (blob.is_open_list() ? 3 : blob.bytes.size()); ++size) {
      EXPECT_TRUE(is_refused(blob.bytes.substr(0, size))) << blob.format << " cut to " << size;
    }
    EXPECT_TRUE(is_refused(blob.bytes + '\1')) << blob.format;
  }
}

TEST_F(Formats, AHighPrecisionFoldsWithoutItsArray) {
  // hll SPARSE at log2m 31, with its last register at 1.
  const Sketch sketch = import_recognised(view(from_hex("13 9f 40 fffffffe10")));
  EXPECT_EQ(listed_registers(sketch), "262143=1");
  EXPECT_LT(bytes_in_use(), 300000U);
}

TEST_F(Formats, ExportsImportToTheSameRegisters) {
  for (const size_t count : {0, 1, 100, 3000, 100000}) {
    const auto keys = random_words(count);
    const Sketch redis = sketch_of(Shape::of(14, Scheme::redis), keys);
    EXPECT_EQ(listed_registers(import_recognised(redis_format.write(*redis))),
              listed_registers(redis));
    for (int precision = kMinPrecision; precision <= 17; ++precision) {
      const Sketch ours = sketch_of(Shape::of(precision), keys);
      const Bytes blob = export_hll(*ours, HllParameters::for_shape(ours->shape));
      const Sketch back = import_recognised(blob);
      EXPECT_EQ(listed_registers(back), listed_registers(ours));
      EXPECT_LE(stored(back).size(), blob.size + kHeaderSize) << precision << " " << count;
    }
  }
}

TEST_F(Formats, ForeignExportsImportToTheSameRegisters) {
  for (const Format *format : {&datasketches_format, &trino_format, &bigquery_format}) {
    for (int precision = format == &bigquery_format ? 10 : 4; precision <= 18; precision += 2) {
      const Shape shape = Shape::of(precision, scheme_named(format->name));
      for (const size_t count : {0U, 1U, 8U, shape.token_limit(), 20000U}) {
        Sketch ours = sketch_of(shape, random_words(count));
        if (count == 20000) {
          ours.add(shape.layout() == Layout::split ? Word{63} << 26 : 0);  // the highest value
        }
        const Sketch back = import_as(*format, format->write(*ours));
        ours.reduce(format == &trino_format ? std::min(precision, 16) : precision);
        EXPECT_EQ(listed_registers(back), listed_registers(ours))
            << format->name << " " << precision << " " << count;
        EXPECT_EQ(stored(merged(ours, back)), stored(back));
      }
    }
  }
}

TEST_F(Formats, BigQueryKeepsItsKeyType) {
  for (const KeyType key : {KeyType{}, KeyType{KeyKind::integer}, KeyType{KeyKind::bigint},
                            KeyType{KeyKind::text}, KeyType{KeyKind::other, 1000}}) {
    const Sketch ours = sketch_of(Shape::of(15, Scheme::bigquery, key), {1});
    EXPECT_EQ(import_recognised(bigquery_format.write(*ours))->shape.key, key);
  }
  EXPECT_TRUE(fails(Fault::unsupported, "no key type uuid", [] {
    bigquery_format.write(*Sketch::empty(Shape::of(15, Scheme::bigquery, {KeyKind::uuid})));
  }));
}

TEST_F(Formats, ALineBreakMayFollowABlobWhoseLengthIsKnown) {
  for (const Blob &blob : blobs()) {
    for (const char *ending : {"\n", "\r\n"}) {
      const std::string file = blob.bytes + ending;
      if (blob.is_open_list()) {
        EXPECT_TRUE(fails(Fault::malformed_bytes, blob.bytes[0] == 0x12 ? "line break" : "SPARSE",
                          [&] { import_recognised(view(file)); }));
      } else {
        EXPECT_EQ(listed_registers(import_recognised(view(file))), blob.registers) << blob.format;
      }
    }
  }
  // Here the last byte is a register.
  const std::string dense = from_hex("0204000000000010 0000000000000000 000000000000000a");
  EXPECT_EQ(listed_registers(import_recognised(view(dense))), "15=10");
  EXPECT_EQ(listed_registers(import_recognised(view(dense + "\n"))), "15=10");
}

// Protobuf's own rule would keep the second, and lose the first in silence.
TEST_F(Formats, TwoBigQuerySketchesInOneBlobAreRefused) {
  const std::string one = from_hex("087010011802200782070b1001180f20143203e4ed07");
  EXPECT_EQ(import_recognised(view(one))->token_count, 1U);
  EXPECT_TRUE(
      fails(Fault::malformed_bytes, "two sketches", [&] { import_recognised(view(one + one)); }));
}

TEST_F(Formats, AnUpdatableDataSketchMayFillItsBuffer) {
  // The sizes that the Java library asks for at lgK 12.
  for (const auto &[width, size] : {std::pair{0, 2216}, {1, 3113}, {2, 4136}}) {
    std::string buffer = from_hex("0201070c03000100 05000004");
    buffer[7] = static_cast<char>(width << 2);
    buffer.resize(size);
    const auto is_refused = [](const std::string &bytes) {
      return fails(Fault::malformed_bytes, "extra bytes", [&] { import_recognised(view(bytes)); });
    };
    EXPECT_EQ(listed_registers(import_recognised(view(buffer))), "5=1");
    EXPECT_EQ(listed_registers(import_recognised(view(buffer + '\0' + "\n"))), "5=1");
    EXPECT_TRUE(is_refused(buffer.substr(0, size - 1)));
    EXPECT_TRUE(is_refused(buffer + '\1'));
    EXPECT_TRUE(is_refused(std::string(buffer).replace(100, 1, "\1")));
    EXPECT_TRUE(is_refused(std::string(buffer).replace(5, 1, "\x08"))) << "compact";
  }
}

TEST_F(Formats, ABlobOverTheLimitIsRefusedUnread) {
  EXPECT_TRUE(fails(Fault::too_large, "limit", [] {
    import_as(redis_format, {nullptr, kMaxImportSize + 1});
  }));
}

}  // namespace
}  // namespace llbeta
