replication: 0 # counted from 0
dgp: null # the process, if the study has several; in a sweep, also set each swept key
out: null # folder for the table and the plot; by default DIR/replay
config_dir: null # where your own code is, if it has moved
