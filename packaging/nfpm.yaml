# scripts/package.sh gives nfpm this description, with the files staged in the folder that it runs in.
name: occkit
arch: ${ARCHITECTURE}
version: ${VERSION}
version_schema: none
maintainer: The occkit project <occkit@example.invalid>
license: Apache-2.0
section: video
priority: optional
description: |
  offline toolkit for optical camera communication
  occdecode finds blinking LEDs and coded screens in a video or a picture, and
  says what they sent. occlabel draws the result on the video or writes dataset
  labels, and occsynth makes test signals.
depends: ["ffmpeg (>= 7:4.4)"]
suggests: [postgresql]
umask: 0o022
contents:
  - {src: usr, dst: /usr, type: tree}
