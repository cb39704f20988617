#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace vagus {

/// The keys, and the indices as text, that lead to a value.
using JsonPath = std::span<const std::string>;

/// Calls `visit` with each string, number and truth value, as text and in the file's order. Refuses
/// text that is not JSON, or is nested past the limit.
void visit_json(std::string_view text, const std::string& source,
                const std::function<void(JsonPath, const std::string&)>& visit);

}  // namespace vagus
