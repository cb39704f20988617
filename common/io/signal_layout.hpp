#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "common/io/signal_columns.hpp"
#include "common/io/table.hpp"

namespace vagus {

/// Which columns of a signal table hold what.
struct SignalLayout {
  std::optional<std::size_t> time;
  std::optional<std::size_t> label;
  std::vector<std::size_t> columns;
  std::vector<SignalColumn> signals;  ///< one for each of `columns`
  bool times_alone = false;           ///< the one signal is a time column, which may hold beats
  std::size_t title_rows = 0;         ///< to pass over, when the table has no header
};

/// Goes by the columns' names; failing that by options.signal, then by the file's name. A lone
/// column of which nothing is known is taken for heart intervals. Throws NotARecording.
SignalLayout find_signal_layout(Table& table, const std::string& file_name,
                                const ReadOptions& options, Notes& notes);

}  // namespace vagus
