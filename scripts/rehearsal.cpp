// The program that rehearse.js debugs. It has the things that most sessions meet.
#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

struct Entry {
  enum Kind { plain, marked } kind;
  const char *label;
  double weights[2];
};

static int count(const Entry &entry, Entry *other, std::map<std::string, int> &seen) {
  std::vector<long> lengths{1, 2};
  auto name = std::make_unique<std::string>(entry.label);
  for (long length : lengths) {
    seen[*name] += length; // @stop
  }
  return other->kind;
}

int main() {
  std::map<std::string, int> seen{{"first", 1}};
  Entry entry{Entry::plain, "second", {0.5, 2}};
  std::thread([&] { count(entry, &entry, seen); }).join();
}
