# The manifests with empty sources. This changes only when a dependency does.
FROM rust:1.95-bookworm AS manifests
WORKDIR /source
COPY Cargo.toml Cargo.lock ./
COPY crates crates
RUN find crates -mindepth 2 -maxdepth 2 ! -name Cargo.toml -exec rm -r {} + \
    && for package in . crates/*; do mkdir "$package/src" && touch "$package/src/lib.rs"; done

FROM rust:1.95-bookworm AS build
WORKDIR /source
# The dependencies get a layer of their own, which an edit to Halley leaves in the cache.
COPY --from=manifests /source .
RUN cargo build --release --locked
COPY build.rs ./
COPY crates crates
COPY data data
COPY examples examples
COPY migrations migrations
COPY src src
# COPY keeps a file's time, so cargo would take the empty libraries for up to date.
RUN touch src/lib.rs crates/*/src/lib.rs && cargo build --release --locked

FROM debian:bookworm-slim
# curl serves the health check. Debian drops old versions of a package, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /data halley
COPY --from=build /source/target/release/halley /usr/local/bin/halley
USER 10001
# The default SQLite file lands here.
WORKDIR /data
ENV HALLEY_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=3s --start-period=20s \
    CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8080/healthz"]
ENTRYPOINT ["halley"]
# It answers nothing until `halley keys create` has made a key.
CMD ["serve", "--require-keys"]
