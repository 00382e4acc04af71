# @package _global_
column: null       # the series to read: a name, a list such as [gdp,cpi], or all
transform: none    # none, or log for 100 × ln; by column: 'transform={gdp:log,rate:none}'
start: null        # first date of the sample, such as 1960Q1
end: null          # last date of the sample
frequency: null    # of undated data, or the one to take from a file that mixes several
resample: null     # convert to this lower frequency, such as quarterly
aggregate: mean    # how resample sums up a period: mean or last
group: null        # in a long panel, the column or columns that tell the series apart
date_column: null  # the column of dates, a list such as [year,quarter], or none
date_order: null   # dmy or mdy, where 01/02/2020 could be either
decimal: null      # point or comma, where 1.234 could be either
sheet: null        # the sheet of a workbook, by name
encoding: null     # of a text file, such as cp1251
holidays: missing  # of daily data: skip leaves out the days without a value
