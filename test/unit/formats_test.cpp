#include <fstream>
#include <sstream>

#include "formats/hll.hpp"
#include "formats/redis.hpp"
#include "formats/register_vector.hpp"
#include "support/fixture.hpp"

namespace llbeta {
namespace {

using Formats = CoreTest;

struct Blob {
  std::string format;
  std::string registers;
  std::string bytes;
};

std::vector<Blob> blobs() {
  std::ifstream file("test/support/blobs.txt");
  std::vector<Blob> found;
  for (std::string line; std::getline(file, line) && line.rfind("# Seeds", 0) != 0;) {
    Blob blob;
    if (std::istringstream(line) >> blob.format >> blob.registers >> blob.bytes && line[0] != '#') {
      blob.bytes = from_hex(blob.bytes);
      found.push_back(blob);
    }
  }
  EXPECT_GT(found.size(), 20U) << "run from the top of the checkout";
  return found;
}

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
    // postgresql-hll's lists carry no count, so a cut between two entries cannot be seen.
    const bool is_list = blob.format == "hll" && (blob.bytes[0] == 0x12 || blob.bytes[0] == 0x13);
    for (size_t size = 0; size < (is_list ? 3 : blob.bytes.size()); ++size) {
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
    EXPECT_EQ(listed_registers(import_recognised(export_redis(*redis))), listed_registers(redis));
    for (int precision = kMinPrecision; precision <= 17; ++precision) {
      const Sketch ours = sketch_of(Shape::of(precision), keys);
      const Bytes blob = export_hll(*ours, HllParameters::for_shape(ours->shape));
      const Sketch back = import_recognised(blob);
      EXPECT_EQ(listed_registers(back), listed_registers(ours));
      EXPECT_LE(stored(back).size(), blob.size + kHeaderSize) << precision << " " << count;
    }
  }
}

TEST_F(Formats, PastedTextTakesEveryNotation) {
  for (const char *text : {"118b7f", "118B7F", "\\x118b7f", " 0x11 8b 7f\r\n", "EYt/", "EY\r\nt/\n",
                           "\"EYt/\"", "EYt_"}) {
    EXPECT_EQ(taken(decode_pasted(view(text), "hll")), "\x11\x8b\x7f") << text;
  }
  for (const char *text : {"118b7", "11zz", "EYt/E", "EY!/"}) {
    EXPECT_TRUE(fails(Fault::malformed_text, "hll", [&] { decode_pasted(view(text), "hll"); }));
  }
}

TEST_F(Formats, ABlobOverTheLimitIsRefusedUnread) {
  EXPECT_TRUE(fails(Fault::too_large, "limit", [] {
    import_as(redis_format, {nullptr, kMaxImportSize + 1});
  }));
}

}  // namespace
}  // namespace llbeta
