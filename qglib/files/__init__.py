"""Graphs and levels from files, as spreadsheets, instruments and people write them.

`text` turns bytes into lines, `rows` lines into cells, and `numerals` cells into numbers. `layout`
finds where a table's data start, and `headers` the names above them. There are five rules.

1. A column that the caller names is read, whatever the others hold (`Table.column`).
2. Otherwise a column is taken silently only if no other can be meant (`Table.only_column`).
3. A row that holds an edge or a level is read, or a message names it (`Records`).
4. A number that has two readings gets a message (`NumberReader`).
5. So does any other form of file, with the call that reads it (`TextFile`).
"""
