# Build from the top of the checkout: docker build --file docker/Dockerfile .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY cypher cypher
COPY migrations migrations
COPY kgneo kgneo
RUN python -m venv /opt/kgneo \
 && /opt/kgneo/bin/pip install --no-cache-dir --constraint constraints.txt '.[embed]'

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 kgneo
COPY --from=build /opt/kgneo /opt/kgneo
ENV PATH=/opt/kgneo/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/kgneo
ENTRYPOINT ["kgneo"]
CMD ["--help"]
