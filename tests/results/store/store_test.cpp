#include "bifold/results/store/store.hpp"

#include <hdf5.h>
#include <sys/resource.h>

#include <algorithm>
#include <csignal>
#include <numeric>
#include "catch.hpp"

#include "bifold/support/error.hpp"
#include "sample_result.hpp"
#include "scratch_folder.hpp"

namespace bifold {
namespace {

using testing::sample_diagram;
using testing::ScratchFolder;

bool same_column(const Column& a, const Column& b) {
  const auto same_number = [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); };
  return a.name == b.name && a.extents == b.extents && a.is_text == b.is_text && a.texts == b.texts &&
         std::ranges::equal(a.numbers, b.numbers, same_number);
}

void check_same(const Result& read, Result written) {
  written.attributes["format_version"] = std::int64_t{1};
  CHECK((read.attributes == written.attributes));
  REQUIRE(read.tables.size() == written.tables.size());
  for (std::size_t k = 0; k < read.tables.size(); ++k) {
    INFO(written.tables[k].name);
    CHECK(read.tables[k].name == written.tables[k].name);
    CHECK(read.tables[k].rows == written.tables[k].rows);
    CHECK((read.tables[k].attributes == written.tables[k].attributes));
    CHECK(std::ranges::equal(read.tables[k].columns, written.tables[k].columns, same_column));
  }
}

void check_round_trip(const Result& result) {
  const ScratchFolder folder;
  write_result(result, folder.path("a.h5"));
  check_same(read_result(folder.path("a.h5")), result);
  CHECK(folder.files() == 1);
}

TEST_CASE("A diagram comes back as it was written") { check_round_trip(sample_diagram()); }

TEST_CASE("A file of format version 1 stays readable") {
  check_same(read_result("tests/results/store/version_1.h5"), sample_diagram());
}

TEST_CASE("Order, odd shapes and long texts survive") {
  Result result;
  result.attributes["model_text"] = std::string(200'000, 'x') + "β";
  result.attributes["empty"] = "";
  result.attributes["real"] = 0.1;
  result.attributes["no numbers"] = std::vector<double>{};
  for (int k = 12; k > 0; --k) result.tables.push_back({.name = "group/" + std::to_string(k), .rows = 1});
  Table odd{.name = "odd", .rows = 2};
  odd.add("states/z", {INFINITY, 5e-324});
  odd.add_texts("words", {std::string(10'000, 'y'), "\xFF is not UTF-8"});
  odd.add("states/a", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, {{0, 2}, {-1, 3}});
  odd.add("eigenvalues/real", {}, {{1, 0}});
  const int columns = GENERATE(1, 40, 5000);
  for (int k = columns; k > 0; --k) odd.add("parameters/p" + std::to_string(k), {1.0 / k, NAN});
  result.tables.push_back(odd);
  check_round_trip(result);
}

TEST_CASE("Texts and columns of every length survive, on both sides of each limit") {
  const std::size_t rows = GENERATE(0, 300, 4095, 4096, 7000, 7001);
  Table table{.name = "t", .rows = rows};
  std::vector<std::string> texts(rows <= 4096 ? rows : 0);
  for (std::size_t k = 0; k < texts.size(); ++k) texts[k].assign(k % 2 == 0 ? k % 30 : 4096 - k % 100, 'a' + k % 26);
  if (texts.size() == rows) table.add_texts("words", texts);
  for (std::size_t k = 1; k <= 12; ++k) table.add(std::string(k, 'x'), std::vector<double>(rows, 0.1 * k));
  check_round_trip({.tables = {table}});
}

TEST_CASE("A large column is compressed") {
  constexpr std::int64_t width = 100'000;
  std::vector<double> numbers(3 * width);
  for (std::size_t k = 0; k < numbers.size(); ++k) numbers[k] = static_cast<double>(k % 1000);
  Result result{.tables = {{.name = "big", .rows = 3}}};
  result.tables[0].add("states/u", numbers, {{1, width}});
  check_round_trip(result);
  const ScratchFolder folder;
  write_result(result, folder.path("a.h5"));
  CHECK(folder.read("a.h5").size() < numbers.size() * sizeof(double) / 4);
}

TEST_CASE("A column that was repacked without compression is read, unless a chunk has a false length") {
  const ScratchFolder folder;
  const std::string path = folder.path("a.h5");
  const hsize_t rows = 1000, chunk = 300;
  std::vector<double> numbers(rows);
  std::iota(numbers.begin(), numbers.end(), 0);
  Result result{.tables = {{.name = "t", .rows = rows}}};
  result.tables[0].add("x", numbers);
  write_result(result, path);

  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
  const hid_t space = H5Screate_simple(1, &rows, nullptr), list = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_chunk(list, 1, &chunk);
  REQUIRE(H5Ldelete(file, "t/x", H5P_DEFAULT) >= 0);
  const hid_t dataset = H5Dcreate2(file, "t/x", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, list, H5P_DEFAULT);
  REQUIRE(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers.data()) >= 0);
  for (const hid_t id : {dataset, list, space, file}) H5Idec_ref(id);
  check_same(read_result(path), result);

  // In a node of the index, the first chunk's length follows 24 bytes of header, the lowest byte first.
  std::string bytes = folder.read("a.h5");
  char& high = bytes.at(bytes.find("TREE\1") + 25);
  REQUIRE(high == chunk * sizeof(double) / 256);
  high = GENERATE('\1', '\x20');
  folder.write("a.h5", bytes);
  CHECK_THROWS_WITH(read_result(path), ContainsSubstring("damaged"));
}

TEST_CASE("The bytes repeat, and hold no time") {
  const ScratchFolder folder;
  Result result = sample_diagram();
  const std::size_t rows = GENERATE(1, 100'000);
  result.tables.push_back({.name = "long", .rows = rows});
  result.tables.back().add("t", std::vector<double>(rows));
  write_result(result, folder.path("a.h5"));
  write_result(read_result(folder.path("a.h5")), folder.path("b.h5"));
  CHECK((folder.read("a.h5") == folder.read("b.h5")));
  const hid_t file = H5Fopen(folder.path("a.h5").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  for (const char* name : {"/", "points", "points/states", "points/states/x", "points/kind"}) {
    H5O_info_t info{};
#if H5_VERSION_GE(1, 12, 0)
    REQUIRE(H5Oget_info_by_name(file, name, &info, H5O_INFO_TIME, H5P_DEFAULT) >= 0);
#else
    REQUIRE(H5Oget_info_by_name(file, name, &info, H5P_DEFAULT) >= 0);
#endif
    CHECK(info.ctime == 0);
  }
  H5Fclose(file);
}

TEST_CASE("A write that runs out of room leaves the old file") {
  const ScratchFolder folder;
  folder.write("a.h5", "old");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{1000, before.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  std::string message;
  try {
    write_result(sample_diagram(), folder.path("a.h5"));
  } catch (const InputError& error) {
    message = error.what();
  }
  setrlimit(RLIMIT_FSIZE, &before);
  CHECK_THAT(message, ContainsSubstring("the existing file is unchanged"));
  CHECK(folder.read("a.h5") == "old");
  CHECK(folder.files() == 1);
}

TEST_CASE("A streamed write that runs out of room at any point leaves the old file, and nothing open in HDF5") {
  Table block{.name = "samples", .rows = block_rows};
  std::vector<double> roots(block_rows);
  for (std::size_t k = 0; k < block_rows; ++k) roots[k] = std::sqrt(k);
  block.add("parameters/a", roots);
  block.add("root", roots);
  block.add_texts("status", std::vector<std::string>(block_rows, "done"));
  const Blocks blocks = [&](const auto& take) {
    for (int k = 0; k < 3; ++k) take(block);
  };
  const ScratchFolder folder;
  const auto write = [&](const std::string& name) {
    write_result({.tables = {block}}, folder.path(name), blocks, 3 * block_rows);
  };
  write("whole.h5");
  CHECK(read_result(folder.path("whole.h5")).tables.at(0).number("root", 2 * block_rows + 9) == 3);
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, SIG_IGN);
  bool is_written = false;
  for (rlim_t room = 10; !is_written; room += 20'000) {
    CAPTURE(room);
    REQUIRE(room < 2'000'000);
    folder.write("a.h5", "old");
    const rlimit small{room, before.rlim_max};
    setrlimit(RLIMIT_FSIZE, &small);
    try {
      write("a.h5");
      is_written = true;
    } catch (const InputError&) {
      is_written = false;
    }
    setrlimit(RLIMIT_FSIZE, &before);
    REQUIRE((folder.read("a.h5") == (is_written ? folder.read("whole.h5") : "old")));
    REQUIRE(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
  }
  CHECK(folder.files() == 2);
}

TEST_CASE("A link is written through, and a missing folder is named") {
  const ScratchFolder folder;
  folder.write("real.h5", "old");
  std::filesystem::create_symlink("real.h5", folder.path("link.h5"));
  write_result(sample_diagram(), folder.path("link.h5"));
  check_same(read_result(folder.path("real.h5")), sample_diagram());
  CHECK_THROWS_WITH(write_result({}, folder.path("none/a.h5")), ContainsSubstring("there is no folder"));
}

TEST_CASE("Missing, truncated, foreign and newer files are told apart") {
  const ScratchFolder folder;
  const std::string path = folder.path("a.h5");
  CHECK_THROWS_WITH(read_result(path), ContainsSubstring("No such file"));
  folder.write("a.h5", "x' = -x\n");
  CHECK_THROWS_WITH(read_result(path), ContainsSubstring("not an HDF5 file"));

  write_result(sample_diagram(), path);
  const std::string whole = folder.read("a.h5");
  for (const std::size_t size : {std::size_t{20}, whole.size() / 2, whole.size() - 1}) {
    folder.write("a.h5", whole.substr(0, size));
    CHECK_THROWS_WITH(read_result(path), ContainsSubstring("truncated or damaged"));
  }

  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  H5Fflush(file, H5F_SCOPE_LOCAL);
  folder.write("foreign.h5", folder.read("a.h5"));
  const hid_t scalar = H5Screate(H5S_SCALAR);
  const hid_t version = H5Acreate2(file, "format_version", H5T_NATIVE_INT, scalar, H5P_DEFAULT, H5P_DEFAULT);
  const int next = format_version + 1;
  H5Awrite(version, H5T_NATIVE_INT, &next);
  for (const hid_t id : {version, scalar, file}) H5Idec_ref(id);
  CHECK_THROWS_WITH(read_result(folder.path("foreign.h5")), ContainsSubstring("not a result of bifold"));
  CHECK_THROWS_WITH(read_result(path), ContainsSubstring("use a newer bifold"));
}

}  // namespace
}  // namespace bifold
