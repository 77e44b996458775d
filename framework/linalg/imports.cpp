#include "framework/linalg/imports.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <map>
#include <span>
#include <string_view>

namespace ntrai {

Imports::Imports(const void* function) {
  Dl_info info{};
  if (function == nullptr || dladdr1(function, &info, &library_, RTLD_DL_LINKMAP) == 0) library_ = nullptr;
}

// NOLINTBEGIN(performance-no-int-to-ptr, cppcoreguidelines-pro-type-union-access): ELF gives addresses as numbers

/// The word of the global offset table through which the library calls a function (System V ABI, "Dynamic linking").
void** Imports::word(const char* name) const {
  if (library_ == nullptr) return nullptr;
  const link_map& object = *static_cast<const link_map*>(library_);
  std::map<long, std::uintptr_t> dynamic;
  for (const auto* entry = object.l_ld; entry->d_tag != DT_NULL; ++entry) dynamic[entry->d_tag] = entry->d_un.d_ptr;
  if (sizeof(void*) != sizeof(Elf64_Addr) || !dynamic.contains(DT_RELAENT)) return nullptr;
  // Whether the linker has already added the object's base to these depends on the platform.
  const auto address = [&](long tag) { return dynamic[tag] + (dynamic[tag] < object.l_addr ? object.l_addr : 0); };
  const auto* const symbols = reinterpret_cast<const Elf64_Sym*>(address(DT_SYMTAB));
  const auto* const names = reinterpret_cast<const char*>(address(DT_STRTAB));
  // The second table has the calls of a library that was compiled with -fno-plt.
  for (const auto& [table, bytes] : {std::pair(DT_JMPREL, DT_PLTRELSZ), std::pair(DT_RELA, DT_RELASZ)}) {
    const std::span imports(reinterpret_cast<const Elf64_Rela*>(address(table)), dynamic[bytes] / sizeof(Elf64_Rela));
    for (const Elf64_Rela& each : imports) {
      if (std::string_view(names + symbols[ELF64_R_SYM(each.r_info)].st_name) == name) {
        return reinterpret_cast<void**>(object.l_addr + each.r_offset);
      }
    }
  }
  return nullptr;
}

bool Imports::write(const char* name, void* replacement) const {
  void** const target = word(name);
  if (target == nullptr) return false;
  const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  const std::uintptr_t first = reinterpret_cast<std::uintptr_t>(target) / page * page;
  if (mprotect(reinterpret_cast<void*>(first), page, PROT_READ | PROT_WRITE) != 0) return false;
  *target = replacement;
  return true;
}

// NOLINTEND(performance-no-int-to-ptr, cppcoreguidelines-pro-type-union-access)

void* Imports::find(const char* name) const {
  void** const target = word(name);
  if (target == nullptr) return nullptr;
  // Until its first call, a lazily bound word points back into the library.
  return Imports(*target).library_ == library_ ? dlsym(RTLD_DEFAULT, name) : *target;
}

}  // namespace ntrai
