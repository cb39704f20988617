// A stream gives the same messages whether it arrives whole or in pieces.

#include "common/wire/frame.hpp"

#include "fuzz/fuzz.hpp"

namespace vagus {
namespace {

std::string transcript(std::string_view stream, std::size_t piece_bytes) {
  FrameReader reader;
  std::string frames;
  try {
    for (std::size_t at = 0; at < stream.size(); at += piece_bytes) {
      reader.feed(stream.substr(at, piece_bytes));
      while (const auto message = reader.next()) frames += encode_frame(*message);
    }
  } catch (const InputError& error) {
    frames += error.what();
  }
  return frames;
}

}  // namespace

void fuzz(std::string_view input) {
  expect(transcript(input, input.size()) == transcript(input, 5));
}

}  // namespace vagus
