// Matching the names that callers type: schemes, formats, methods and key types.
#pragma once

#include <algorithm>
#include <string_view>

namespace llbeta {

// `known` is in lower case. Only ASCII folds, so that no locale changes the answer.
inline bool is_name(std::string_view typed, std::string_view known) {
  return std::equal(typed.begin(), typed.end(), known.begin(), known.end(),
                    [](char a, char b) { return (a >= 'A' && a <= 'Z' ? a - 'A' + 'a' : a) == b; });
}

// How much of a name to quote in a message, cut where no multibyte character is split.
inline int quoted_length(std::string_view typed) {
  const auto *end = typed.begin() + std::min<std::size_t>(typed.size(), 64);
  return static_cast<int>(std::find_if(typed.begin(), end, [](char c) { return (c & 0x80) != 0; }) -
                          typed.begin());
}

}  // namespace llbeta
