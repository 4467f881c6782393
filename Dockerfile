FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock build.rs ./
COPY data data
COPY examples examples
COPY migrations migrations
COPY src src
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked && cp target/release/halley /halley

FROM debian:bookworm-slim
# curl serves the health check. Debian drops old versions of a package, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /data halley
COPY --from=build /halley /usr/local/bin/halley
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
