#pragma once

#include <string>

namespace bifold::verdicts {

/// A model's equations, definitions and parameters as HTML with MathML. Empty if it is not in the model language.
[[nodiscard]] std::string typeset_model(const std::string& source);

/// An expression, or two with " = " between them. As code, if it is not in the model language.
[[nodiscard]] std::string typeset_statement(std::string statement);

}  // namespace bifold::verdicts
