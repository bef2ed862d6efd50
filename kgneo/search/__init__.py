"""Which entities answer a question: exact search along the accepted patterns."""
