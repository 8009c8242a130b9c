#include "bifold/results/store/hdf5.hpp"

#include "bifold/results/store/store.hpp"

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

ColumnShape column_shape(const Table& table, const Column& column) {
  if ((column.is_text ? column.texts.size() : column.numbers.size()) != table.rows * column.width()) {
    throw std::invalid_argument(table.name + '/' + column.name + " does not fit its table's rows");
  }
  ColumnShape shape{.sides = {table.rows}};
  for (const Extent& extent : column.extents) {
    shape.sides.push_back(extent.count);
    shape.first.push_back(extent.first);
  }
  return shape;
}

void forgo_locks([[maybe_unused]] hid_t access_list) {
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  checked(H5Pset_file_locking(access_list, false, true));
#endif
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

}  // namespace hdf5
}  // namespace bifold
