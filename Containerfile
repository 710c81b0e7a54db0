# UNTESTED: this file has never been built. The package that it installs is tested.
#
#   podman build -t occkit .        or: docker build -f Containerfile -t occkit .
#   podman run --rm -v "$PWD:/data:ro" occkit clip.mp4
FROM docker.io/library/golang:1.26-bookworm AS build
ENV GOTOOLCHAIN=auto
WORKDIR /src
COPY . .
RUN make clean && make deb

FROM docker.io/library/debian:bookworm-slim
COPY --from=build /src/dist/ /tmp/dist/
RUN apt-get update \
    && apt-get install -y --no-install-recommends -o Dpkg::Options::='--path-include=/usr/share/doc/occkit/*' ca-certificates tini /tmp/dist/*.deb \
    && rm -rf /tmp/dist /var/lib/apt/lists/*
USER nobody
WORKDIR /data
# tini collects the ffmpeg of a decoder that was stopped at its time limit.
ENTRYPOINT ["tini", "--", "occdecode"]
