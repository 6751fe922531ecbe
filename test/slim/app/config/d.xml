<config><production><resources><shop pageSize="20"/></resources></production></config>
