#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace vagus {

/// A value in a pickle. Text and array data stay in the file's bytes until they are asked for.
struct Pickled {
  enum class Kind { none, integer, real, text, sequence, dict, maker, dtype, array };

  /// How `raw` spells its bytes.
  enum class Spelling { plain, string_escapes, unicode_escapes, latin1_in_utf8 };

  Kind kind = Kind::none;
  std::int64_t integer = 0;
  double real = 0;
  std::string_view raw;  ///< of text; a maker's name
  Spelling spelling = Spelling::plain;
  std::vector<Pickled*> items;  ///< of a sequence; a dict's keys and values in turn

  // Of an array, or of a dtype.
  std::string type;  ///< such as "f8"
  bool big_endian = false;
  bool column_major = false;
  std::vector<std::size_t> shape;
  const Pickled* data = nullptr;

  /// The bytes of text.
  std::string bytes() const;

  /// The same if there are only a few, as in a key; else empty.
  std::string word() const;

  /// A dict's value for a key, in any letter case; null if there is none.
  const Pickled* find(std::string_view key) const;

  /// The columns of a numeric array with one or two axes. Refuses anything else as `what`.
  std::vector<std::vector<float>> columns(const std::string& what) const;
};

}  // namespace vagus
