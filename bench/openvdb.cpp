// OpenVDB's side of the group `sparse`, on one thread. Its Python module lacks most of these operations.
// It takes files of points, of triangles and of moved points, and a spacing. For each job that it reads, it prints the milliseconds
// and a size.
#include <chrono>
#include <fstream>
#include <iostream>
#include <openvdb/openvdb.h>
#include <openvdb/tools/Composite.h>
#include <openvdb/tools/LevelSetFilter.h>
#include <openvdb/tools/MeshToVolume.h>
#include <openvdb/tools/VolumeToMesh.h>
#include <tbb/global_control.h>

using namespace openvdb;

template <typename T> std::vector<T> readAll(const char* path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::vector<T> items(file.tellg() / sizeof(T));
  file.seekg(0).read(reinterpret_cast<char*>(items.data()), items.size() * sizeof(T));
  return items;
}

int main(int, char** args) {
  tbb::global_control oneThread(tbb::global_control::max_allowed_parallelism, 1);
  initialize();
  const auto points = readAll<Vec3s>(args[1]);
  const auto triangles = readAll<Vec3I>(args[2]);
  const auto moved = readAll<Vec3s>(args[3]);
  const double spacing = std::stod(args[4]);
  const auto transform = math::Transform::createLinearTransform(spacing);
  const auto convert = [&](const auto& own) { return tools::meshToLevelSet<FloatGrid>(*transform, own, triangles, 3); };
  FloatGrid::Ptr part, other;
  for (std::string job; std::getline(std::cin, job);) {
    // A union and an offset work in place, and the copies that they need are not timed.
    if (job == "union" && !other) other = convert(moved);
    const auto a = job == "union" || job == "offset" ? part->deepCopy() : nullptr;
    const auto b = job == "union" ? other->deepCopy() : nullptr;
    std::vector<Vec3s> vertices;
    std::vector<Vec4I> quads;
    const auto start = std::chrono::steady_clock::now();
    if (job == "fromMesh") part = convert(points);
    if (job == "union") tools::csgUnion(*a, *b);
    if (job == "offset") tools::LevelSetFilter<FloatGrid>(*a).offset(-spacing);
    if (job == "toMesh") tools::volumeToMesh(*part, vertices, quads);
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    std::cout << time.count() << ' ' << (job == "toMesh" ? 2 * quads.size() : (a ? a : part)->memUsage()) << std::endl;
  }
}
