# packaging/build sets the variables.
name: ridewire
version: ${VERSION}
version_schema: none
arch: ${ARCH}
section: database
priority: optional
maintainer: The Ridewire project
description: |
  ridership database for public transport that speaks PostgreSQL
  Ridewire packs a GTFS feed and its passenger trips or counts into compressed
  indexes, and serves them as tables to psql, JDBC and BI tools.
depends:
  - libc6 (>= ${GLIBC})
  - libstdc++6 (>= ${GCC})
  - libgcc-s1
  - passwd
  - tzdata
suggests:
  - postgresql-client
contents:
  - {src: "${STAGE}/ridewire", dst: /usr/bin/ridewire, expand: true}
  - {src: "${STAGE}/completions/ridewire.bash", dst: /usr/share/bash-completion/completions/ridewire, expand: true}
  - {src: "${STAGE}/completions/ridewire.zsh", dst: /usr/share/zsh/vendor-completions/_ridewire, expand: true}
  - {src: "${STAGE}/completions/ridewire.fish", dst: /usr/share/fish/vendor_completions.d/ridewire.fish, expand: true}
  - {src: packaging/ridewire.service, dst: /lib/systemd/system/ridewire.service}
  - {src: packaging/environment, dst: /etc/ridewire/environment, type: config|noreplace}
  - {src: README.md, dst: /usr/share/doc/ridewire/README.md}
  - {src: "${STAGE}/docs", dst: /usr/share/doc/ridewire/docs, type: tree, expand: true}
  - {src: "${STAGE}/examples", dst: /usr/share/doc/ridewire/examples, type: tree, expand: true}
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
