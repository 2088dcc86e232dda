#include "accuracy/keys.hpp"

#include <openssl/evp.h>

#include <map>
#include <stdexcept>
#include <string>

#include "core/hash/murmur3.hpp"

namespace llbeta {
namespace {

// SplitMix64, which repeats no value within 2^64 steps.
u64 random_key(u64 seed, u64 number) {
  u64 key = seed + number * 0x9E3779B97F4A7C15;
  key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9;
  key = (key ^ key >> 27) * 0x94D049BB133111EB;
  return key ^ key >> 31;
}

Word hash_random_key(u64 seed, u64 number) { return Murmur3::of_word(random_key(seed, number), 8); }

Word digest(const EVP_MD *algorithm, u64 key) {
  static EVP_MD_CTX *const context = EVP_MD_CTX_new();
  u8 bytes[EVP_MAX_MD_SIZE];
  if (EVP_DigestInit_ex(context, algorithm, nullptr) != 1 ||
      EVP_DigestUpdate(context, &key, sizeof key) != 1 ||
      EVP_DigestFinal_ex(context, bytes, nullptr) != 1) {
    throw std::runtime_error("OpenSSL could not make a digest");
  }
  return load<u64>(bytes);
}

template <const char *kAlgorithm>
Word hash_by_digest(u64 seed, u64 number) {
  static const EVP_MD *const algorithm = EVP_MD_fetch(nullptr, kAlgorithm, nullptr);
  return digest(algorithm, random_key(seed, number));
}
constexpr char kMd5[] = "MD5";
constexpr char kSha1[] = "SHA1";
constexpr char kSha256[] = "SHA256";

Word hash_sequence(u64 seed, u64 number) { return Murmur3::of_word((seed >> 24) + number, 8); }

Word hash_multiple(u64 seed, u64 number) { return Murmur3::of_word((seed + number) << 32, 8); }

// Whole seconds, in microseconds.
Word hash_timestamp(u64 seed, u64 number) {
  return Murmur3::of_word(((seed >> 28) + number) * 1000000, 8);
}

// Random but for the bits of the version and the variant.
Word hash_uuid(u64 seed, u64 number) {
  return Murmur3::of_pair((random_key(seed, number) & ~(u64{0xF0} << 48)) | u64{0x40} << 48,
                          (random_key(~seed, number) & ~u64{0xC0}) | 0x80);
}

Word hash_url(u64 seed, u64 number) {
  const std::string url = "https://www.example.com/catalogue/products/category/outdoor/item?id=" +
                          std::to_string((seed >> 24) + number);
  return hash_bytes(Bytes::of(url.data(), url.size()));
}

}  // namespace

KeyHash keys_named(std::string_view name) {
  const std::map<std::string_view, KeyHash> known = {{"random", hash_random_key},
                                                     {"md5", hash_by_digest<kMd5>},
                                                     {"sha1", hash_by_digest<kSha1>},
                                                     {"sha256", hash_by_digest<kSha256>},
                                                     {"sequences", hash_sequence},
                                                     {"multiples", hash_multiple},
                                                     {"timestamps", hash_timestamp},
                                                     {"uuids", hash_uuid},
                                                     {"urls", hash_url}};
  return known.at(name);
}

}  // namespace llbeta
