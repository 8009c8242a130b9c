#include "bifold/api/model.hpp"

#include <algorithm>

#include "bifold/api/data.hpp"
#include "bifold/core/support/module.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/core/support/version.hpp"
#include "bifold/model/readers/source.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/results/study/run.hpp"
#include "bifold/support/error.hpp"

namespace bifold::api {
namespace {

const RequestOption& option_named(std::string name) {
  std::ranges::replace(name, '_', '-');
  std::vector<std::string> known;
  for (const RequestOption& option : request_options()) {
    if (option.name == name) return option;
    known.emplace_back(option.name);
  }
  const std::string hint = did_you_mean(name, known);
  throw InputError(text("unknown option '{}'{}", name, hint.empty() ? "; choose from " + join(known, ", ") : hint));
}

void add_options(Request& request, const Options& options) {
  for (const auto& [name, word] : options.words()) {
    const RequestOption& option = option_named(name);
    if (option.is_switch() && !word.empty()) throw InputError(text("the option '{}' takes no value", name));
    if (!option.is_switch() && word.empty()) throw InputError(text("the option '{}' needs {}", name, option.form));
    option.apply(request, word);
  }
}

}  // namespace

Options& Options::with(std::string name, std::string word) {
  words_.emplace_back(std::move(name), std::move(word));
  return *this;
}

// The shortest decimal of a double reads back as that double, so these lose nothing.
Options& Options::set(std::string_view name, double value) { return with("set", text("{}={}", name, value)); }

Options& Options::vary(std::string_view parameter, double lower, double upper) {
  return with("vary", text("{}={}:{}", parameter, lower, upper));
}

Options& Options::vary_log(std::string_view parameter, double lower, double upper) {
  return with("vary", text("{}={}:{}:log", parameter, lower, upper));
}

Options& Options::at(std::string_view parameter, double value) { return with("at", text("{}={}", parameter, value)); }

Options& Options::until(double time) { return with("until", text("{}", time)); }

Model Model::from_file(const std::string& path, const Options& options) {
  return from_text(load_text(path), options, path);
}

Model Model::from_text(std::string text, const Options& options, std::string name) {
  Request request;
  add_options(request, options);
  Model model;
  bifold::Model read = parse_model(std::move(text), name, request.overrides);
  model.text_ = std::move(read.source);
  model.data_ = std::move(read.data);
  model.name_ = std::move(name);
  model.options_ = options;
  return model;
}

Result Model::run(std::string_view command, const Options& options) const {
  Request request{.command = parse_command(command), .model = name_};
  add_options(request, options_);
  add_options(request, options);
  request.overrides.data = data_;
  // The text is read anew, since a setting can change even the number of states.
  detail::ResultData data{bifold::run(parse_model(text_, name_, request.reading()), request)};
  return Result(std::make_shared<const detail::ResultData>(std::move(data)));
}

std::string_view version() { return bifold::version(); }

void set_module_folder(const std::string& folder) { bifold::set_module_folder(folder); }

}  // namespace bifold::api
