#include "tests/sim/output.hpp"

#include <filesystem>
#include <sstream>

#include <fmt/core.h>

#include "common/core/random.hpp"

namespace vagus::test {

std::string small_table(const std::vector<std::string>& subjects) {
  RandomStream random(1, "table");
  std::string table = "subject,label,hrv_a,hrv_b,eda_c\n";
  for (const std::string& subject : subjects) {
    for (int i = 0; i < 40; ++i) {
      table += subject + (i % 2 == 1 ? ",stress" : ",rest");
      for (const int mean : {3 * (i % 2), 0, 0})
        table += fmt::format(",{:.4f}", random.normal(mean));
      table += '\n';
    }
  }
  return table;
}

Finished run_study_text(const TempFolder& folder, const std::string& toml, const std::string& out,
                        const std::vector<std::string>& more) {
  std::vector<std::string> command{"vagus", "run", folder.write("study.toml", toml), "--out",
                                   folder / out};
  command.insert(command.end(), more.begin(), more.end());
  return run(command);
}

std::map<std::string, std::string> files_in(const std::string& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file())
      files[entry.path().lexically_relative(folder)] = read(entry.path());
  }
  return files;
}

std::vector<std::map<std::string, std::string>> csv_rows(const std::string& text) {
  std::istringstream lines(text);
  std::string header;
  std::getline(lines, header);
  std::vector<std::map<std::string, std::string>> rows;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream names(header);
    std::istringstream cells(line);
    auto& row = rows.emplace_back();
    for (std::string name; std::getline(names, name, ',');) std::getline(cells, row[name], ',');
  }
  return rows;
}

}  // namespace vagus::test
