find: null         # words that a series' name or labels must hold, such as find=germany
sheet: null        # one sheet of a workbook or file of an archive; by default all
group: null        # in a long panel, the column or columns that tell the series apart
date_column: null  # the column of dates, a list such as [year,quarter], or none
date_order: null   # dmy or mdy, where 01/02/2020 could be either
frequency: null    # of undated data, or of dates with many absent
resample: null     # a lower frequency for the command that is suggested
start: null        # first date that must be readable
end: null          # last date that must be readable
decimal: null      # point or comma, where 1.234 could be either
holidays: missing  # of daily data: skip leaves out the days without a value
encoding: null     # of a text file, such as cp1251
