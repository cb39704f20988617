#include "common/io/pickle_makers.hpp"

#include <algorithm>
#include <array>

#include "common/io/encoding.hpp"

namespace vagus {
namespace {

using Kind = Pickled::Kind;

struct KnownMaker {
  std::string_view modules;
  std::string_view name;
};

constexpr std::array<KnownMaker, 10> known_makers{{
    {"numpy.core.multiarray numpy._core.multiarray", "_reconstruct"},
    {"numpy.core.multiarray numpy._core.multiarray", "scalar"},
    {"numpy.core.numeric numpy._core.numeric", "_frombuffer"},
    {"numpy", "ndarray"},
    {"numpy", "dtype"},
    {"_codecs", "encode"},
    {"builtins __builtin__", "bytes"},
    {"builtins __builtin__", "set"},
    {"builtins __builtin__", "frozenset"},
    {"collections", "OrderedDict"},
}};

bool has_kinds(const Pickled& tuple, std::initializer_list<Kind> kinds) {
  return tuple.kind == Kind::sequence && std::ranges::equal(tuple.items, kinds, {}, &Pickled::kind);
}

std::optional<Pickled> make_array(const Pickled& shape, const Pickled& dtype, bool column_major,
                                  const Pickled& data) {
  constexpr std::size_t most_axes = 64;
  if (shape.items.size() > most_axes) return std::nullopt;
  Pickled array{.kind = Kind::array,
                .type = dtype.type,
                .big_endian = dtype.big_endian,
                .column_major = column_major,
                .data = &data};
  for (const Pickled* length : shape.items) {
    if (length->kind != Kind::integer || length->integer < 0) return std::nullopt;
    array.shape.push_back(length->integer);
  }
  return array;
}

std::optional<Pickled> call_numpy(std::string_view name, const Pickled& arguments) {
  const std::vector<Pickled*>& given = arguments.items;
  if (name == "_reconstruct") return Pickled{.kind = Kind::array};
  if (name == "dtype" && !given.empty()) {
    const std::string type = given[0]->word();
    if (type.empty() || type[0] == 'O' || type[0] == 'V') return std::nullopt;  // holds objects
    return Pickled{.kind = Kind::dtype, .type = type};
  }
  if (name == "scalar" && has_kinds(arguments, {Kind::dtype, Kind::text})) {
    return make_array({}, *given[0], false, *given[1]);
  }
  if (name == "_frombuffer" &&
      has_kinds(arguments, {Kind::text, Kind::dtype, Kind::sequence, Kind::text})) {
    return make_array(*given[2], *given[1], given[3]->word() == "F", *given[0]);
  }
  return std::nullopt;
}

}  // namespace

std::optional<Pickled> find_maker(std::string_view module, std::string_view name) {
  for (const KnownMaker& known : known_makers) {
    if (known.name == name && is_one_of(module, known.modules)) {
      return Pickled{.kind = Kind::maker, .raw = known.name};
    }
  }
  return std::nullopt;
}

std::optional<Pickled> call_maker(const Pickled& maker, const Pickled& arguments) {
  if (maker.kind != Kind::maker || arguments.kind != Kind::sequence) return std::nullopt;
  const std::string_view name = maker.raw;
  const bool bare = arguments.items.empty();
  if (name == "bytes" && bare) return Pickled{.kind = Kind::text};
  if (name == "OrderedDict" && bare) return Pickled{.kind = Kind::dict};
  if (is_one_of(name, "set frozenset")) return Pickled{};  // no reader looks into a set
  if (name == "encode" && has_kinds(arguments, {Kind::text, Kind::text})) {
    // Python 3 writes bytes as Latin-1 text under protocols 0 to 2.
    const Pickled& text = *arguments.items[0];
    const bool plain = text.spelling == Pickled::Spelling::plain;
    return Pickled{.kind = Kind::text,
                   .raw = text.raw,
                   .spelling = plain ? Pickled::Spelling::latin1_in_utf8 : text.spelling};
  }
  return call_numpy(name, arguments);
}

bool set_pickled_state(Pickled& value, const Pickled& state) {
  const std::vector<Pickled*>& given = state.items;
  if (value.kind == Kind::dtype && given.size() > 1) {
    value.big_endian = given[1]->word() == ">";
    return true;
  }
  if (value.kind != Kind::array ||
      !has_kinds(state, {Kind::integer, Kind::sequence, Kind::dtype, Kind::integer, Kind::text})) {
    return false;
  }
  const auto array = make_array(*given[1], *given[2], given[3]->integer != 0, *given[4]);
  if (array) value = *array;
  return array.has_value();
}

}  // namespace vagus
