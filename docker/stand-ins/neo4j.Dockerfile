# A stand-in for the official Neo4j image, from the same jars. run.py gathers the context.
ARG PYTHON_IMAGE
FROM ${PYTHON_IMAGE}
RUN useradd --uid 7474 neo4j && mkdir /data /var/lib/neo4j && chown neo4j /data /var/lib/neo4j
COPY . /opt/neo4j
ENV PATH=/opt/neo4j/bin:/opt/neo4j/java/bin:$PATH PYTHONPATH=/opt/neo4j/python
USER neo4j
VOLUME /data
EXPOSE 7474 7687
CMD ["neo4j"]
