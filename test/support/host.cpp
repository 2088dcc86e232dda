#include "support/host.hpp"

#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <unordered_map>

namespace llbeta {
namespace {

std::unordered_map<void *, std::size_t> &blocks() {
  static auto *sizes = new std::unordered_map<void *, std::size_t>;
  return *sizes;
}

}  // namespace

void *allocate(std::size_t bytes) {
  void *block = ::operator new(bytes);
  blocks().emplace(block, bytes);
  return block;
}

void deallocate(void *block) {
  if (blocks().erase(block) == 0) {
    std::abort();
  }
  ::operator delete(block);
}

void check_interrupts() {}

void fail(Fault fault, const char * /*hint*/, const char *format, ...) {
  char message[512];
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  throw Failure(fault, message);
}

std::size_t bytes_in_use() {
  std::size_t total = 0;
  for (const auto &[block, size] : blocks()) {
    total += size;
  }
  return total;
}

void free_everything() {
  for (const auto &[block, size] : blocks()) {
    ::operator delete(block);
  }
  blocks().clear();
}

}  // namespace llbeta
