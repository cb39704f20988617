#pragma once

// One Setting to and from TOML. For this folder only, as it includes toml++.

#include <string>

#include <toml++/toml.h>

#include "common/study/settings.hpp"

namespace vagus {

/// Checks the value and stores it in the setting's field. Messages start with `place`.
void assign_setting(const Setting& setting, const toml::node& value, const std::string& place);

/// The field's value as TOML; empty for an optional one that is not set.
std::string setting_to_toml(const Setting& setting);

std::string toml_string(std::string_view text);
std::string node_to_toml(const toml::node& value);

}  // namespace vagus
