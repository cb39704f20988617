#pragma once

// Making small studies, and reading what `vagus run` wrote.

#include <map>
#include <string>
#include <vector>

#include "tests/support/test.hpp"

namespace vagus::test {

/// A feature table in which stress raises the first of three features. Each subject has 40 rows.
std::string small_table(const std::vector<std::string>& subjects = {"a", "b", "c", "d"});

/// Runs `vagus run` on this study text, with the output in `folder / out`.
Finished run_study_text(const TempFolder& folder, const std::string& toml, const std::string& out,
                        const std::vector<std::string>& more = {});

/// Every file under the folder, by relative path.
std::map<std::string, std::string> files_in(const std::string& folder);

/// The rows of a CSV text with no quoted cells, by column name.
std::vector<std::map<std::string, std::string>> csv_rows(const std::string& text);

}  // namespace vagus::test
