// Turns a SQL value into the key that a sketch's scheme and key type call for.
#pragma once

#include "pg/hashing/hasher.hpp"

namespace llbeta {

enum class IntegerWidth : u8 { must_match, convert };

// Hashes the value for a sketch of this shape, and declares the shape's key type if it has none.
// Fails if the value does not belong in such a sketch.
Word word_for(Shape &shape, Hasher &hasher, Datum value,
              IntegerWidth width = IntegerWidth::must_match);

// The key type of a sketch of this scheme that was built from the named type.
KeyType key_type_named(std::string_view name, Scheme scheme);

}  // namespace llbeta
