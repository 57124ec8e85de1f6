# Build from the repository's root: docker build -f deploy/Dockerfile -t yardplan .
FROM python:3.11-slim AS build
ARG EXTRAS=dask,s3
COPY . /source
RUN python -m venv /opt/yardplan && /opt/yardplan/bin/pip install --no-cache-dir "/source[$EXTRAS]"

FROM python:3.11-slim
COPY --from=build /opt/yardplan /opt/yardplan
# Open to any user, so that the container can run as the owner of the mounted project.
RUN install -d -m 1777 /var/lib/prefect
ENV PATH=/opt/yardplan/bin:$PATH \
    HOME=/tmp \
    NUMBA_CACHE_DIR=/var/cache/numba \
    PREFECT_HOME=/var/lib/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/var/lib/prefect/ui \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    DO_NOT_TRACK=1
# The demo compiles the numerical code, so that each new container need not.
RUN yardplan demo /tmp/demo && rm -r /tmp/demo && chmod -R a+rwX /var/cache/numba
USER 1000:1000
CMD ["yardplan", "serve", "/srv/plant"]
