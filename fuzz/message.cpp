// Whatever decodes can be encoded, and then decodes to the same. The first byte says how many of
// the others are vectors.

#include "common/wire/codec.hpp"
#include "fuzz/fuzz.hpp"

namespace vagus {

void fuzz(std::string_view input) {
  if (input.empty()) return;
  const std::string_view vectors = input.substr(1, static_cast<unsigned char>(input[0]));
  const EncodedMessage once =
      encode_message(decode_message(input.substr(1 + vectors.size()), vectors));
  try {
    const EncodedMessage twice = encode_message(decode_message(once.body, once.vectors));
    expect(once.body == twice.body && once.vectors == twice.vectors);
  } catch (const InputError&) {
    expect(false);
  }
}

}  // namespace vagus
