"""The table readers: text and Parquet files give rows, and the header says what the rows mean."""
