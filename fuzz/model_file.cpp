// A model that decodes can be described and can predict. The checksum is mended first, or no
// changed input would get past it.

#include "common/model/model_file.hpp"

#include "common/core/sha256.hpp"
#include "fuzz/fuzz.hpp"

namespace vagus {

void fuzz(std::string_view input) {
  const std::string body(input.substr(0, input.size() - 32));
  const Model model = decode_model(input.size() < 32 ? body : body + sha256(body), "input");
  describe_model(model);
  Dataset rows{.width = model.schema.columns.size()};
  rows.add_row(std::vector<float>(rows.width, 1), unlabelled, 0);
  expect(predict(model, rows).size() == model.schema.classes.size());
}

}  // namespace vagus
