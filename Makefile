LINT := build/tools/golangci-lint
LINT_VERSION := v2.15.0

.PHONY: build demo test lint bench sweep samples ffmpeg clean

build:
	go build -trimpath -o bin/ ./cmd/occ...

ffmpeg:
	@scripts/need.sh ffmpeg:ffmpeg ffprobe:ffmpeg

demo: build ffmpeg
	bin/occdecode samples/ufsook.mp4 samples/rsfsk.mp4

test: ffmpeg
	go test -timeout 12m ./...

$(LINT):
	GOBIN=$(CURDIR)/$(dir $@) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

lint: $(LINT)
	$(LINT) run ./...

bench: build ffmpeg
	scripts/bench.sh 1080p nothing sign

sweep: build ffmpeg
	bin/occsynth sweep --scenes 50

samples: build ffmpeg
	scripts/samples.sh

clean:
	rm -rf bin build
