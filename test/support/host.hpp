// The core's host for programs that run without PostgreSQL: errors are exceptions, and memory is
// tracked so that it can be measured, and freed all at once as a memory context would be.
#pragma once

#include <stdexcept>
#include <string>

#include "core/host.hpp"

namespace llbeta {

struct Failure : std::runtime_error {
  Failure(Fault kind, const char *message) : std::runtime_error(message), fault(kind) {}

  Fault fault;
};

std::size_t bytes_in_use();
void free_everything();

}  // namespace llbeta
