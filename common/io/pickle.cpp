#include "common/io/pickle.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <map>

#include "common/core/error.hpp"
#include "common/io/encoding.hpp"
#include "common/io/limits.hpp"
#include "common/io/numbers.hpp"
#include "common/io/pickle_makers.hpp"

namespace vagus {
namespace {

/// The stack machine of Python's pickletools module, whose names the opcodes have here.
class PickleMachine {
 public:
  PickleMachine(std::string_view bytes, const std::string& source, std::deque<Pickled>& values)
      : size_(bytes.size()), rest_(bytes), source_(source), values_(values) {}

  const Pickled* run() {
    for (std::size_t steps = 0; steps < limits::pickle_steps; ++steps) {
      const auto code = static_cast<unsigned char>(take(1)[0]);
      if (code == '.') return pop();  // STOP
      if (!(scalar(code) || text(code) || container(code) || bookkeeping(code) || call(code))) {
        refuse_object(fmt::format("opcode 0x{:02x}", code));
      }
    }
    refuse("{}: the pickle is over the limit of {} steps. Expected a few NumPy arrays.", source_,
           limits::pickle_steps);
  }

 private:
  using Kind = Pickled::Kind;
  using Spelling = Pickled::Spelling;

  // clang-format off
  bool scalar(unsigned char code) {
    switch (code) {
      case 'N': return push({});                                               // NONE
      case 0x88: return push_integer(1);                                       // NEWTRUE
      case 0x89: return push_integer(0);                                       // NEWFALSE
      case 'I': case 'L': return push_integer(take_decimal());                 // INT, LONG
      case 'J': return push_integer(signed_value(take(4)));                    // BININT
      case 'K': return push_integer(signed_value(take(1)) & 0xff);             // BININT1
      case 'M': return push_integer(signed_value(take(2)) & 0xffff);           // BININT2
      case 0x8a: return push_integer(signed_value(take(take_unsigned(1))));    // LONG1
      case 0x8b: return push_integer(signed_value(take(take_unsigned(4))));    // LONG4
      case 'F': return push_real(take_text_float());                           // FLOAT
      case 'G': return push_real(take_binary_float());                         // BINFLOAT
      default: return false;
    }
  }

  bool text(unsigned char code) {
    switch (code) {
      case 'S': return push_text(take_quoted_line(), Spelling::string_escapes);  // STRING
      case 'V': return push_text(take_text_line(), Spelling::unicode_escapes);   // UNICODE
      case 'U': case 'C': case 0x8c:  // SHORT_BINSTRING, SHORT_BINBYTES, SHORT_BINUNICODE
        return push_text(take(take_unsigned(1)));
      case 'T': case 'B': case 'X':  // BINSTRING, BINBYTES, BINUNICODE
        return push_text(take(take_unsigned(4)));
      case 0x8d: case 0x8e: case 0x96:  // BINUNICODE8, BINBYTES8, BYTEARRAY8
        return push_text(take(take_unsigned(8)));
      default: return false;
    }
  }

  bool container(unsigned char code) {
    switch (code) {
      case ']': case ')': case 0x8f:  // EMPTY_LIST, EMPTY_TUPLE, EMPTY_SET
        return push({.kind = Kind::sequence});
      case 'l': case 't': case 0x91:  // LIST, TUPLE, FROZENSET
        return push({.kind = Kind::sequence, .items = pop_to_mark()});
      case 0x85: case 0x86: case 0x87:  // TUPLE1, TUPLE2, TUPLE3
        return push({.kind = Kind::sequence, .items = pop_many(code - 0x84)});
      case '}': return push({.kind = Kind::dict});                            // EMPTY_DICT
      case 'd': return push({.kind = Kind::dict, .items = pop_to_mark()});    // DICT
      case 'a': return append(Kind::sequence, pop_many(1));                   // APPEND
      case 'e': case 0x90: return append(Kind::sequence, pop_to_mark());      // APPENDS, ADDITEMS
      case 's': return append(Kind::dict, pop_many(2));                       // SETITEM
      case 'u': return append(Kind::dict, pop_to_mark());                     // SETITEMS
      default: return false;
    }
  }

  bool bookkeeping(unsigned char code) {
    switch (code) {
      case 0x80: return take_unsigned(1) <= 5;                   // PROTO
      case 0x95: return !take(8).empty();                        // FRAME
      case '(': return mark();                                   // MARK
      case '0': return pop() != nullptr;                         // POP
      case '1': pop_to_mark(); return true;                      // POP_MARK
      case '2': stack_.push_back(top()); return true;            // DUP
      case 'p': return remember(take_decimal());                 // PUT
      case 'q': return remember(take_unsigned(1));               // BINPUT
      case 'r': return remember(take_unsigned(4));               // LONG_BINPUT
      case 0x94: return remember(memo_.size());                  // MEMOIZE
      case 'g': return recall(take_decimal());                   // GET
      case 'h': return recall(take_unsigned(1));                 // BINGET
      case 'j': return recall(take_unsigned(4));                 // LONG_BINGET
      default: return false;
    }
  }
  // clang-format on

  bool call(unsigned char code) {
    if (code == 'c') {  // GLOBAL
      const std::string_view module = take_text_line();
      return push_maker(module, take_text_line());
    }
    if (code != 0x93 && code != 'R' && code != 'b') return false;
    const Pickled& last = *pop();
    if (code == 0x93) return push_maker(pop()->word(), last.word());  // STACK_GLOBAL
    if (code == 'b') {                                                // BUILD
      if (!set_pickled_state(*top(), last)) refuse_object("an object's state");
      return true;
    }
    auto made = call_maker(*pop(), last);  // REDUCE
    if (!made) refuse_object("a call");
    return push(std::move(*made));
  }

  std::string_view take(std::size_t size) {
    if (size > rest_.size()) refuse_damage();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view take_text_line() {
    const std::string_view line = take(rest_.find('\n'));
    take(1);
    return line;
  }

  std::string_view take_quoted_line() {
    std::string_view line = take_text_line();
    if (line.ends_with('\r')) line.remove_suffix(1);  // written in text mode on Windows
    if (line.size() < 2 || line.front() != line.back()) refuse_damage();
    return line.substr(1, line.size() - 2);
  }

  std::int64_t take_decimal() {
    const std::string_view line = take_text_line();
    std::int64_t value = 0;
    if (std::from_chars(line.data(), line.data() + line.size(), value).ptr == line.data())
      refuse_damage();
    return value;
  }

  double take_text_float() { return parse_number(take_text_line()).value_or(missing_value); }
  double take_binary_float() { return std::bit_cast<double>(__builtin_bswap64(take_unsigned(8))); }

  std::uint64_t take_unsigned(std::size_t size) {
    const auto bits = static_cast<std::uint64_t>(signed_value(take(size)));
    return size < 8 ? bits & ((std::uint64_t{1} << (8 * size)) - 1) : bits;
  }

  /// The low 64 bits of a little-endian number in two's complement.
  static std::int64_t signed_value(std::string_view bytes) {
    std::uint64_t bits = !bytes.empty() && (bytes.back() & 0x80) != 0 ? UINT64_MAX : 0;
    for (std::size_t i = std::min<std::size_t>(bytes.size(), 8); i > 0; --i) {
      bits = bits << 8 | static_cast<unsigned char>(bytes[i - 1]);
    }
    return static_cast<std::int64_t>(bits);
  }

  bool push(Pickled value) {
    stack_.push_back(&values_.emplace_back(std::move(value)));
    return true;
  }
  bool push_integer(std::int64_t value) { return push({.kind = Kind::integer, .integer = value}); }
  bool push_real(double value) { return push({.kind = Kind::real, .real = value}); }
  bool push_text(std::string_view raw, Spelling spelling = Spelling::plain) {
    return push({.kind = Kind::text, .raw = raw, .spelling = spelling});
  }

  bool push_maker(std::string_view module, std::string_view name) {
    auto maker = find_maker(trimmed(module), trimmed(name));
    if (!maker) refuse_object(in_quotes(fmt::format("{}.{}", module, name)));
    return push(std::move(*maker));
  }

  Pickled* top() const {
    if (stack_.empty()) refuse_damage();
    return stack_.back();
  }

  Pickled* pop() { return pop_many(1)[0]; }

  std::vector<Pickled*> pop_many(std::size_t count) {
    if (count > stack_.size()) refuse_damage();
    std::vector<Pickled*> items(stack_.end() - static_cast<std::ptrdiff_t>(count), stack_.end());
    stack_.resize(stack_.size() - count);
    return items;
  }

  bool mark() {
    if (std::ssize(marks_) == limits::nesting) {
      refuse("{}: the pickle is nested over the limit of {} deep.", source_, limits::nesting);
    }
    marks_.push_back(stack_.size());
    return true;
  }

  std::vector<Pickled*> pop_to_mark() {
    if (marks_.empty() || marks_.back() > stack_.size()) refuse_damage();
    const std::size_t count = stack_.size() - marks_.back();
    marks_.pop_back();
    return pop_many(count);
  }

  bool append(Kind kind, const std::vector<Pickled*>& items) {
    if (top()->kind != kind) refuse_damage();
    top()->items.insert(top()->items.end(), items.begin(), items.end());
    return true;
  }

  bool remember(std::uint64_t key) {
    memo_[key] = top();
    return true;
  }

  bool recall(std::uint64_t key) {
    if (!memo_.contains(key)) refuse_damage();
    stack_.push_back(memo_[key]);
    return true;
  }

  [[noreturn]] void refuse_damage() const {
    refuse("{}, byte {}: the pickle is damaged or cut short. Download it again.", source_,
           size_ - rest_.size());
  }

  [[noreturn]] void refuse_object(const std::string& what) const {
    refuse(
        "{}, byte {}: the pickle holds {}. Only containers, scalars and numeric NumPy arrays are "
        "read, as anything else could run code.",
        source_, size_ - rest_.size(), what);
  }

  std::size_t size_;
  std::string_view rest_;
  const std::string& source_;
  std::deque<Pickled>& values_;
  std::vector<Pickled*> stack_;
  std::vector<std::size_t> marks_;
  std::map<std::uint64_t, Pickled*> memo_;
};

}  // namespace

Pickle::Pickle(std::string_view bytes, const std::string& source)
    : root_(PickleMachine(bytes, source, values_).run()) {}

}  // namespace vagus
