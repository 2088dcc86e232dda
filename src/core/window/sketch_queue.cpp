#include "core/window/sketch_queue.hpp"

#include <new>

#include "core/storage/encoding.hpp"

namespace llbeta {
namespace {

bool is_worth_unpacking(Bytes stored) {
  const Header header = read_header(stored);
  return header.encoding != Encoding::tokens && header.shape.register_count() <= 5 * stored.size;
}

}  // namespace

void SketchQueue::push(Bytes stored) {
  Sketch unpacked;
  if (is_worth_unpacking(stored)) {
    unpacked = decode(stored);
    newer_union_.merge(*unpacked);
  } else {
    merge_stored(newer_union_, stored);
  }
  const size_t size = unpacked ? 0 : stored.size;
  auto *node = new (allocate(sizeof(Node) + size)) Node{newest_, nullptr, unpacked, size};
  std::memcpy(reinterpret_cast<u8 *>(node + 1), stored.data, size);
  (newest_ != nullptr ? newest_->newer : oldest_) = node;
  newest_ = node;
}

void SketchQueue::pop() {
  Node *node = oldest_;
  if (node == nullptr) {
    return;
  }
  oldest_ = node->newer;
  (oldest_ != nullptr ? oldest_->older : newest_) = nullptr;
  node->sketch.release();
  deallocate(node);
  if (older_count_ > 0) {
    --older_count_;
  } else {
    make_all_older();
  }
}

void SketchQueue::make_all_older() {
  newer_union_.release();
  // The union so far is `running`, or the last checkpoint where that is null.
  Sketch running;
  const SketchData *checkpoint = nullptr;
  size_t since_checkpoint = 0;
  for (Node *node = newest_; node != nullptr; node = node->older) {
    check_interrupts();
    Sketch &into = node->sketch ? node->sketch : running;
    const SketchData *so_far = running ? running.get() : checkpoint;
    if (so_far != nullptr) {
      into.merge(*so_far);
    }
    if (node->sketch) {
      running.release();
    } else {
      merge_stored(running, node->stored());
      since_checkpoint += sizeof(Node) + node->size;
      if (2 * since_checkpoint >= running->byte_size()) {
        std::swap(node->sketch, running);
      }
    }
    if (node->sketch) {
      checkpoint = node->sketch.get();
      since_checkpoint = 0;
    }
    ++older_count_;
  }
  running.release();
}

Sketch SketchQueue::union_of_all() const {
  const Node *stop = oldest_;
  size_t passed = 0;
  for (; passed < older_count_ && !stop->sketch; ++passed) {
    stop = stop->newer;
  }
  Sketch result;
  if (passed < older_count_) {
    result.merge(*stop->sketch);
  }
  if (newer_union_) {
    result.merge(*newer_union_);
  }
  for (const Node *node = oldest_; node != stop; node = node->newer) {
    merge_stored(result, node->stored());
  }
  return result;
}

}  // namespace llbeta
