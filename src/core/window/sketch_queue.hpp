// The union of a sliding run of stored sketches, at a cost that does not grow with the run.
//
// A maximum cannot be undone, so this is a queue of two stacks. The newer sketches share one
// running union. The older ones carry checkpoints: the union from that sketch to the end of the
// older stack. A checkpoint is made only after half its size in sketches, so together they take at
// most twice what the queue holds.
#pragma once

#include "core/sketch/sketch.hpp"

namespace llbeta {

class SketchQueue {
 public:
  bool empty() const { return oldest_ == nullptr; }
  // Copies the bytes.
  void push(Bytes stored);
  // Drops the oldest.
  void pop();
  // Allocates the result, which is null for an empty queue.
  Sketch union_of_all() const;

 private:
  struct Node {
    Node *older;
    Node *newer;
    Sketch checkpoint;
    size_t size;

    Bytes stored() const { return Bytes::of(this + 1, size); }
  };

  void make_all_older();

  Node *oldest_ = nullptr;
  Node *newest_ = nullptr;
  size_t older_count_ = 0;
  Sketch newer_union_;
};

}  // namespace llbeta
