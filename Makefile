# docs/install.md describes the targets.
PREFIX ?= /usr/local
export PREFIX DESTDIR FUZZ FUZZTIME
# Go's own installer leaves it off the PATH.
export PATH := $(PATH):/usr/local/go/bin
# Programs, tests and lint all build alike, so that the libraries are compiled once.
export CGO_ENABLED := 0
export GOFLAGS += -trimpath

VERSION := $(shell scripts/version.sh)
LINT := build/tools/golangci-lint
LINT_VERSION := v2.15.0
APIDIFF := build/tools/apidiff
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
# The commit whose exported Go names must be kept.
RELEASED := 292db8f

.PHONY: all build share go ffmpeg test-tools demo test proofs fuzz lint api bench sweep envelope samples install uninstall deb clean

all: share

go:
	@scripts/need-go.sh

ffmpeg:
	@scripts/need.sh ffmpeg:ffmpeg ffprobe:ffmpeg

test-tools: go
	@scripts/need.sh ffmpeg:ffmpeg ffprobe:ffmpeg git:git chromium:chromium sigrok-cli:sigrok-cli '/usr/lib/postgresql/*/bin/initdb,initdb:postgresql'

build: go
	go build -ldflags '-w -X github.com/occkit/occkit/internal/base/version.stamped=$(VERSION)' -o bin/ ./cmd/occ...

# Man pages, completion and licences, as they are installed.
share: build
	scripts/share.sh

demo: build ffmpeg
	bin/occdecode samples/ufsook.mp4 samples/rsfsk.mp4

test: test-tools
	go test -timeout 12m ./...

proofs: test-tools
	go test -count 1 -timeout 2h -v -run Proof ./cmd/internal/endtoend -full
	OCCKIT_FILM_ALL=1 go test -timeout 2h ./decoders/...

fuzz: go ffmpeg
	scripts/fuzz.sh

$(LINT): | go
	GOBIN=$(CURDIR)/$(dir $@) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

lint: $(LINT)
	$(LINT) run ./...

$(APIDIFF): | go
	GOBIN=$(CURDIR)/$(dir $@) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

api: $(APIDIFF)
	scripts/apidiff.sh $(APIDIFF) $(RELEASED)

bench: build ffmpeg
	scripts/bench.sh
	scripts/bench-label.sh

sweep: build ffmpeg
	bin/occsynth sweep --scenes 50

envelope: build ffmpeg
	bin/occsynth envelope --out build/envelope

samples: build ffmpeg
	scripts/samples.sh

# After "make", "sudo make install" builds nothing as root.
install: $(if $(and $(SUDO_USER),$(filter $(VERSION),$(shell cat build/share.version 2>/dev/null))),,share)
	scripts/install.sh install

uninstall:
	scripts/install.sh uninstall

deb: share
	scripts/deb.sh

clean:
	rm -rf bin build dist
