# Builds and installs the C library on Linux. docs/c.md describes it.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= ../../target

version := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
# The number changes only if a program that was linked earlier would stop working.
soname := libtunstall.so.0
# A folder of its own, where no `cargo build` replaces the library with one that has no soname.
target := $(abspath $(CARGO_TARGET_DIR))/c
built := $(target)/release
libdir := $(abspath $(LIBDIR))
includedir := $(abspath $(INCLUDEDIR))

.PHONY: all install uninstall header

# The library stays loaded after `dlclose`, since its threads may not have ended yet.
all:
	$(CARGO) rustc --locked --release --lib --target-dir "$(target)" -- \
	    -C link-arg=-Wl,-soname,$(soname),-z,nodelete --print "native-static-libs=$(built)/libtunstall.needs"

# It builds nothing, so that it can run as a user who has no Cargo.
install:
	@test -f "$(built)/libtunstall.needs" || { echo "The library is not built; run make first." >&2; exit 1; }
	install -d "$(DESTDIR)$(includedir)" "$(DESTDIR)$(libdir)/pkgconfig"
	install -m 644 include/tunstall.h "$(DESTDIR)$(includedir)"
	install -m 644 "$(built)/libtunstall.a" "$(DESTDIR)$(libdir)"
	install -m 755 "$(built)/libtunstall.so" "$(DESTDIR)$(libdir)/libtunstall.so.$(version)"
	ln -sf libtunstall.so.$(version) "$(DESTDIR)$(libdir)/$(soname)"
	ln -sf $(soname) "$(DESTDIR)$(libdir)/libtunstall.so"
	sed -e 's|@prefix@|$(abspath $(PREFIX))|' -e 's|@version@|$(version)|' \
	    -e 's|@libdir@|$(patsubst $(abspath $(PREFIX))/%,$${prefix}/%,$(libdir))|' \
	    -e 's|@includedir@|$(patsubst $(abspath $(PREFIX))/%,$${prefix}/%,$(includedir))|' \
	    -e 's|@needs@|$(filter-out -lgcc_s -lc,$(shell cat "$(built)/libtunstall.needs" 2>/dev/null))|' \
	    tunstall.pc.in >"$(DESTDIR)$(libdir)/pkgconfig/tunstall.pc"
	chmod 644 "$(DESTDIR)$(libdir)/pkgconfig/tunstall.pc"

uninstall:
	rm -f "$(DESTDIR)$(includedir)/tunstall.h" \
	    $(foreach file,libtunstall.a libtunstall.so $(soname) libtunstall.so.$(version) pkgconfig/tunstall.pc,"$(DESTDIR)$(libdir)/$(file)")

header:
	cbindgen --config cbindgen.toml --output include/tunstall.h src/lib.rs
