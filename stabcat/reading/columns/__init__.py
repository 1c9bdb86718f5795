"""The headings and the labels of columns, and what each says about the amplitudes."""
