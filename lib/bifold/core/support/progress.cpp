#include "bifold/core/support/progress.hpp"

#include <utility>

namespace bifold {
namespace {

thread_local Observer* attending = nullptr;

}  // namespace

Observing::Observing(Observer* observer) : outer_(std::exchange(attending, observer)) {}

Observing::~Observing() { attending = outer_; }

Observer* current_observer() { return attending; }

bool must_stop() { return attending != nullptr && attending->wants_stop(); }

}  // namespace bifold
