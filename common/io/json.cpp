#include "common/io/json.hpp"

#include <algorithm>
#include <vector>

#include <nlohmann/json.hpp>

#include "common/core/error.hpp"
#include "common/io/limits.hpp"

namespace vagus {
namespace {

/// Takes the events of nlohmann's streaming parser.
struct JsonEvents {
  std::string_view text;
  const std::string& source;
  const std::function<void(JsonPath, const std::string&)>& visit;
  std::vector<std::string> path;
  std::vector<long> counts;  ///< of each open array's items; -1 for an object

  bool null() { return begin_value(); }
  bool boolean(bool value) { return string(value ? "true" : "false"); }
  bool number_integer(std::int64_t value) { return string(std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) { return string(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& written) { return string(written); }
  bool binary(const nlohmann::json::binary_t& /*value*/) { return begin_value(); }
  bool start_object(std::size_t /*size*/) { return open(-1); }
  bool start_array(std::size_t /*size*/) { return open(0); }
  bool end_object() { return end_array(); }

  bool string(const std::string& value) {
    begin_value();
    visit(path, value);
    return true;
  }

  bool key(const std::string& name) {
    path.back() = name;
    return true;
  }

  bool end_array() {
    path.pop_back();
    counts.pop_back();
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const std::exception& /*why*/) {
    refuse("{}, line {}: this is not valid JSON, or it is cut short. Export the file again.",
           source, 1 + std::ranges::count(text.substr(0, position), '\n'));
  }

  bool begin_value() {
    if (!counts.empty() && counts.back() >= 0) path.back() = std::to_string(counts.back()++);
    return true;
  }

  bool open(long count) {
    if (std::ssize(path) == limits::nesting) {
      refuse("{}: the JSON is nested over the limit of {} deep.", source, limits::nesting);
    }
    begin_value();
    path.emplace_back();
    counts.push_back(count);
    return true;
  }
};

}  // namespace

void visit_json(std::string_view text, const std::string& source,
                const std::function<void(JsonPath, const std::string&)>& visit) {
  JsonEvents events{text, source, visit};
  nlohmann::json::sax_parse(text, &events);
}

}  // namespace vagus
