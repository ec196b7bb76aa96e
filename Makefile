# `make demo` and `make test` need only Go. docs/testing.md says what the other
# targets need and what each proves.

PREFIX ?= /usr/local
TOOLS  ?= $(HOME)/.cache/ngata-tools

# The last tag, or else the commit. Debian wants a digit first.
VERSION ?= $(shell git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || \
	git log -1 --abbrev=12 --date=format:%Y%m%d --format=0.0.0+git%cd.%h 2>/dev/null || echo 0.0.0)
COMMIT ?= $(shell git log -1 --abbrev=12 --format=%h 2>/dev/null)
BOARD = github.com/nga-t/ngata/board
# Inlining adds 0.5 MB to the binary and as much to resident memory, so only the
# runtime and the 10 ms path have it.
INLINED = runtime internal/runtime/... internal/abi internal/goarch internal/sync sync/... math math/bits encoding/binary \
	./internal/host ./dsp ./slic ./slic/sim ./slic/alsa ./slic/internal/chardev ./sip/media/... ./board/internal/audio ./internal/pair
GCFLAGS = -gcflags=all=-l $(INLINED:%=-gcflags=%=)
# sipgo imports net/http for WebSockets. Nothing here speaks HTTP/2.
BUILD = CGO_ENABLED=0 go build -tags nethttpomithttp2 -trimpath -buildvcs=false $(GCFLAGS) \
	-ldflags '-s -w $(PADDING) -X $(BOARD).version=$(VERSION) -X $(BOARD).commit=$(COMMIT)'

LINTER_VERSION = 2.15.0
LINTER = $(TOOLS)/golangci-lint
HAVE_LINTER = $(LINTER) version 2>/dev/null | grep -qF 'version $(LINTER_VERSION) '

# What has been released stays: see docs/architecture.md.
MODULE = github.com/nga-t/ngata
RELEASES = 6046a5e
APIDIFF_VERSION = v0.0.0-20261121134650-e1094eeca1b5
APIDIFF = $(TOOLS)/apidiff-$(APIDIFF_VERSION)/apidiff

# $(call need,COMMAND,DEBIAN PACKAGE)
need = @command -v $(1) >/dev/null || { echo "make $@ needs $(1): apt-get install $(2)" >&2; exit 1; }

PLATFORMS = armv5 armv6 armv7 arm64 mips mipsle amd64
armv5  = GOARCH=arm GOARM=5
armv6  = GOARCH=arm GOARM=6
armv7  = GOARCH=arm GOARM=7
arm64  = GOARCH=arm64 GOARM64=v8.0
mips   = GOARCH=mips GOMIPS=softfloat
mipsle = GOARCH=mipsle GOMIPS=softfloat
amd64  = GOARCH=amd64 GOAMD64=v1

.PHONY: build demo test race lint linter compatible cross dist reproducible interop kernel-test big-endian bench soak plant fuzz install clean FORCE

build:
	$(BUILD) -o build/ ./cmd/...

demo:
	go run ./cmd/ngata-lab demo

test:
	go test ./...

race:
	$(call need,gcc,gcc)
	CGO_ENABLED=1 go test -race -timeout 30m ./...

# gofmt and go vet are among golangci-lint's checks.
lint:
	@$(HAVE_LINTER) || { echo "make lint needs golangci-lint $(LINTER_VERSION): 'make linter' builds it, in some minutes" >&2; exit 1; }
	$(LINTER) run --allow-parallel-runners ./...

linter:
	$(HAVE_LINTER) || GOBIN=$(TOOLS) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER_VERSION)

# apidiff exits 0 whatever it finds.
compatible: $(APIDIFF)
	@for release in $(RELEASES); do \
		copy=$$(mktemp -d) && trap 'rm -rf $$copy' EXIT && git archive -o $$copy/tree.tar $$release && tar -xf $$copy/tree.tar -C $$copy && \
		(cd $$copy && $(APIDIFF) -m -w api $(MODULE)) && \
		{ $(APIDIFF) -m -incompatible $$copy/api $(MODULE) >$$copy/breaks 2>$$copy/log || { cat $$copy/log; false; }; } && \
		! grep . $$copy/breaks && rm -rf $$copy && echo "programs written against $$release still build" || exit 1; \
	done

$(APIDIFF):
	GOBIN=$(@D) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

cross: $(PLATFORMS:%=dist/ngata-linux-%)

# Go pads each segment to 64 kB. On 32-bit ARM 16 kB will do, even for a Pi 5's pages.
dist/ngata-linux-armv%: PADDING = -R 16384
# On amd64 it also pads each function to 32 bytes, which makes 0.2 MB.
dist/ngata-linux-amd64: PADDING = -funcalign=8
build: PADDING = $(if $(filter amd64,$(shell go env GOARCH)),-funcalign=8)

dist/ngata-linux-%: FORCE
	GOOS=linux $($*) $(BUILD) -o $@ ./cmd/ngata

DEBIAN = dist/ngata-armhf.deb dist/ngata-arm64.deb dist/ngata-amd64.deb
ARCHIVES = $(PLATFORMS:%=dist/ngata-$(VERSION)-%.tar.gz)
export SOURCE_DATE_EPOCH ?= $(shell git log -1 --format=%ct 2>/dev/null || echo 0)

dist: cross $(DEBIAN) $(ARCHIVES)
	echo $(VERSION) >dist/VERSION
	cd dist && sha256sum $(PLATFORMS:%=ngata-linux-%) $(notdir $(DEBIAN) $(ARCHIVES)) >SHA256SUMS

dist/paperwork: FORCE
	rm -rf $@ && go run ./board/packaging/paperwork $(VERSION) $@

$(ARCHIVES): dist/ngata-$(VERSION)-%.tar.gz: dist/ngata-linux-% dist/paperwork
	board/packaging/archive $^ $@

# Raspberry Pi OS calls itself armhf on the ARMv6 of a Pi Zero too.
dist/ngata-armhf.deb: dist/ngata-linux-armv6
dist/ngata-arm64.deb: dist/ngata-linux-arm64
dist/ngata-amd64.deb: dist/ngata-linux-amd64
$(DEBIAN): dist/ngata-%.deb: dist/paperwork
	$(call need,dpkg-deb,dpkg)
	board/packaging/debian/build $(filter dist/ngata-linux-%,$^) $< $* $(VERSION) $@

# Builds it all again in another folder, with an empty cache and another umask.
reproducible: dist
	copy=$$(mktemp -d) && trap 'rm -rf $$copy' EXIT && umask 077 && \
	git ls-files -co --exclude-standard | tar -cT - | tar -xmC $$copy && \
	GOCACHE=$$copy/.cache $(MAKE) -C $$copy dist VERSION=$(VERSION) COMMIT=$(COMMIT) && \
	diff dist/SHA256SUMS $$copy/dist/SHA256SUMS && echo "both builds are identical"

# A test that lacks its peer fails and names the package. These run in real
# time, so they run one package at a time.
INTEROP = $(sort $(dir $(shell grep -rlE '^//go:build interop' --include='*_test.go' .)))
interop:
	go test -tags interop -count=1 -p 1 -timeout 60m $(TESTFLAGS) $(INTEROP)

kernel-test:
	$(call need,apt-get,apt)
	$(call need,cpio,cpio)
	$(call need,qemu-system-arm,qemu-system-arm)
	$(call need,arm-linux-gnueabihf-gcc,gcc-arm-linux-gnueabihf libc6-dev-armhf-cross)
	for architecture in armhf arm64; do \
		internal/lab/interop/testdata/fetch-debian $$architecture $(TOOLS)/debian-$$architecture || exit; done
	internal/lab/interop/testdata/build-dahdi $(TOOLS)/debian-armhf
	NGATA_TOOLS=$(TOOLS) go test -tags interop,kernel -count=1 -timeout 60m -v -run TestKernel $(TESTFLAGS) ./internal/lab/interop

# build/PLATFORM/PACKAGE.test is a package's tests, for a guest machine.
build/%.test: platform = $(firstword $(subst /, ,$*))
build/%.test: FORCE
	GOOS=linux $($(platform)) CGO_ENABLED=0 go test -c -trimpath $(GCFLAGS) -tags kernel -o $@ ./$(patsubst $(platform)/%,%,$*)

# The tests make their sounds in floating point, which this build leaves to QEMU.
big-endian:
	$(call need,qemu-mips,qemu-user)
	GOARCH=mips GOMIPS=hardfloat go test -exec qemu-mips -timeout 60m $(TESTFLAGS) ./dsp/... ./internal/pair

bench:
	$(call need,gcc,gcc libspandsp-dev libtiff-dev libspeexdsp-dev baresip-core iproute2)
	$(call need,minimodem,minimodem)
	$(call need,qemu-arm,qemu-user)
	go test -tags bench -count=1 -p 1 -timeout 60m -v $(TESTFLAGS) ./internal/lab/benchmark/...
	go test -tags bench -count=1 -p 1 -timeout 60m -v -run 'Machines|Matrix' $(TESTFLAGS) ./internal/lab/machine ./board/internal/audio
	go test $(GCFLAGS) -run Allocat ./dsp ./slic/... ./sip/media/... ./board/internal/audio ./internal/host

CALLS ?= 100000
soak:
	go test -count=1 -timeout 60m -v ./internal/lab/soak -calls $(CALLS)

SEED ?= 1
FAULTS ?= 40
plant:
	go run ./internal/lab/plant -seed $(SEED) -faults $(FAULTS) $(TESTFLAGS)

# Go fuzzes one target at a time. It keeps what fails in the package's testdata.
# Left to itself, it spends a minute on shrinking each new input of a slow target.
FUZZTIME ?= 2m
fuzz:
	@failed=; for target in $$(grep -ro --include='*_test.go' '^func Fuzz\w*' . | sed 's|/[^/]*:func |:|' | sort); do \
		echo "== $$target"; \
		go test $${target%:*} -run '^$$' -fuzz "^$${target#*:}\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x $(TESTFLAGS) || failed="$$failed $$target"; \
	done; test -z "$$failed" || { echo "failed:$$failed" >&2; exit 1; }

install: build
	mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 build/ngata build/ngata-lab "$(DESTDIR)$(PREFIX)/bin"

clean:
	rm -rf build dist
