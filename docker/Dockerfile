# From the repository's root: docker build -f docker/Dockerfile -t graphdb-comm .
FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/venv && /opt/venv/bin/pip install --no-cache-dir /source

FROM python:3.12-slim
# Any user may write to /cache, so that the image also works under --user.
RUN useradd --create-home --uid 1000 graphdb \
    && install -d -o graphdb /data \
    && install -d -m 1777 /cache
COPY --from=build /opt/venv /opt/venv
# The installed package is read-only, so the compiled kernels go to /cache, as does the copy of a large model.
ENV PATH=/opt/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/cache \
    XDG_CACHE_HOME=/cache \
    PYTHONUNBUFFERED=1
USER 1000
WORKDIR /data
ENTRYPOINT ["graphdb-comm"]
CMD ["--help"]
