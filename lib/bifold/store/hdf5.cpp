#include "bifold/store/hdf5.hpp"

#include "bifold/store/store.hpp"

namespace bifold {

void skip_store_shutdown() { H5dont_atexit(); }

namespace hdf5 {
namespace {

std::mutex library_mutex;

}  // namespace

Access::Access() : lock_(library_mutex) {
  H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Access::~Access() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

}  // namespace hdf5
}  // namespace bifold
